import sys

from tnuos_pipeline.cli.main import main

sys.exit(main())
