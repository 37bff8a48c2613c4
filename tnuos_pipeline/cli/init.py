"""`tnuos init`"""

from argparse import Namespace
from pathlib import Path

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.example.folder import EXAMPLE_YEAR, write_example


def init(arguments: Namespace) -> None:
    folder: Path = arguments.folder
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise fault("It exists and is not an empty folder.", "Name a new one.", file=str(folder))
    write_example(folder)
    print(f"Wrote invented stations and synthetic output to {folder}. Edit them, then run:")
    print(f"  tnuos run {folder} --year {EXAMPLE_YEAR}")
