"""Results and a DuckDB file that are ready to be swapped in, by this process or by another."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.store.hashes import sha256_of
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.results import MANIFEST, read_json, write_json


def _other_results(store: Store, year: ChargingYear) -> dict[str, str]:
    marks = {}
    for other in set(store.years()) - {year}:
        with suppress(OSError):
            marks[other.slug] = sha256_of(store.results(other) / MANIFEST)
    return marks


def replace_database(new: Path, store: Store) -> list[str]:
    """A warning, if it cannot be replaced."""
    try:
        # A log that someone's changes left belongs to the old file, and would ruin the new one.
        for log in store.root.glob(f"{store.database.name}.wal*"):
            log.unlink(missing_ok=True)
        new.replace(store.database)
    except PermissionError:  # Windows will not replace a file that is open.
        return ["tnuos.duckdb is open elsewhere, so is not updated: close it and run again."]
    return []


class Prepared:
    """Call its methods with the results locked."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.results, self.database = folder / "results", folder / "tnuos.duckdb"
        self._note = folder / "database.json"

    def note_database(self, store: Store, year: ChargingYear, warnings: Sequence[str]) -> None:
        write_json(self._note, {"others": _other_results(store, year), "warnings": warnings})

    def _noted(self, name: str) -> Any:
        return read_json(self._note, name)[name]

    def database_is_current(self, store: Store, year: ChargingYear) -> bool:
        """It holds every year, and another may have been run since it was made."""
        return bool(self._noted("others") == _other_results(store, year))

    def move_database(self, store: Store) -> list[str]:
        """Any warnings, from its making too."""
        return [*self._noted("warnings"), *replace_database(self.database, store)]
