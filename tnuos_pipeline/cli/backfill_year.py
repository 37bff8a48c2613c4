"""One year of a backfill, as a child process. It takes its share of the cores, then `run ...`."""

import sys

from tnuos_pipeline.cli.children import ToParent
from tnuos_pipeline.cli.main import exit_status, parsed
from tnuos_pipeline.cli.run import run_year


def _run(cores: str, *argv: str) -> None:
    run_year(parsed(argv), ToParent(), int(cores))


if __name__ == "__main__":
    sys.exit(exit_status(lambda: _run(*sys.argv[1:])))
