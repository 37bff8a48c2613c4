"""The store's folders, format version and locks."""

import json
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.store.atomic import flush, restore_folders

FORMAT_VERSION = 1
_POLL_SECONDS = 0.01
_MARK = "store.json"
_FOLDERS = ("results", "published", "cache", "scratch", "locks", "dagster", "example-inputs")


class Store:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.results_root = self.root / "results"
        self.published = self.root / "published"
        self.cache = self.root / "cache"
        self.dagster_home = self.root / "dagster"
        self.example_inputs = self.root / "example-inputs"
        self.database = self.root / "tnuos.duckdb"
        self._locks: dict[str, FileLock] = {}

    @classmethod
    def to_read(cls, root: Path) -> "Store":
        store = cls(root)
        mark = root / _MARK
        if not mark.exists():
            raise fault(
                "There is no store here.", "Run `tnuos run` first, or give --store.", file=str(root)
            )
        try:
            version = int(json.loads(mark.read_bytes())["format_version"])
        except (ValueError, KeyError, TypeError):
            raise fault(
                "It is damaged, so the store's format is not known.",
                "Restore it. This version of the product writes "
                f'{{"format_version": {FORMAT_VERSION}}}.',
                file=str(mark),
            ) from None
        if version != FORMAT_VERSION:
            raise fault(
                f"The store has format version {version}, and this product reads version "
                f"{FORMAT_VERSION}. It was probably written by a newer release.",
                "Upgrade tnuos-pipeline, or use another --store. Nothing has been changed.",
                file=str(mark),
            )
        return store

    @classmethod
    def to_write(cls, root: Path) -> "Store":
        """Creates the store if need be, and clears up after any run that was killed."""
        taken = [name for name in _FOLDERS if (root / name).exists()]
        if not (root / _MARK).exists():
            if taken:
                raise fault(
                    f"It is not a store, yet holds a {taken[0]} folder that a run could overwrite.",
                    "Choose a new folder for --store.",
                    file=str(root),
                )
            root.mkdir(parents=True, exist_ok=True)
            draft = root / f".{_MARK}.{uuid.uuid4().hex}"
            try:
                draft.write_text(json.dumps({"format_version": FORMAT_VERSION}) + "\n")
                flush(draft)
                draft.replace(root / _MARK)
            finally:
                draft.unlink(missing_ok=True)
        store = cls.to_read(root)
        store._sweep()
        return store

    def results(self, year: ChargingYear) -> Path:
        return self.results_root / year.slug

    def years(self) -> list[ChargingYear]:
        return sorted(
            ChargingYear.parse(path.name)
            for path in self.results_root.glob("20[0-9][0-9]-[0-9][0-9]")
        )

    def lock(self, name: str) -> FileLock:
        """The operating system frees it if its process dies."""
        return self._locks.setdefault(
            name, FileLock(self.root / "locks" / f"{name}.lock", poll_interval=_POLL_SECONDS)
        )

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder on the store's own disk, so that what is built there can be renamed in."""
        folder = self.root / "scratch" / uuid.uuid4().hex
        in_use = FileLock(folder / "in-use.lock")
        with self.lock("scratch"):
            folder.mkdir(parents=True)
            in_use.acquire()
        try:
            yield folder
        finally:
            in_use.release()
            shutil.rmtree(folder, ignore_errors=True)

    def _sweep(self) -> None:
        with self.lock("scratch"):
            for folder in (self.root / "scratch").glob("*"):
                with suppress(Timeout, OSError):
                    with FileLock(folder / "in-use.lock", timeout=0):
                        pass
                    shutil.rmtree(folder, ignore_errors=True)
        if any(self.results_root.glob(".*")):
            with self.lock("results"), self.scratch() as bin_folder:
                restore_folders(self.results_root, bin_folder)
