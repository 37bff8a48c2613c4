"""Reruns that have not given results, so that `publish` does not seal earlier ones unawares.

A rerun leaves a note as it begins, and writing the year's results clears the notes. So a killed
run counts as failed, though it has no chance to say so.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.domain.years import ChargingYear, today
from tnuos_pipeline.store.layout import Store


def moment(when: datetime) -> str:
    return f"{when.astimezone(UTC):%H:%M:%S UTC on %d %B %Y}"


@dataclass(frozen=True)
class Rerun:
    store_root: Path
    year: ChargingYear
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def _note(self) -> Path:
        return Store(self.store_root).reruns / f"{self.year.slug}.{self.name}.txt"

    def _write(self, text: str) -> None:
        """Only a year that has results needs the note, and a store that is refused gets none."""
        with suppress(InputError):
            if Store.to_read(self.store_root).results(self.year).exists():
                self._note.parent.mkdir(exist_ok=True)
                self._note.write_text(text, encoding="utf-8", errors="replace")

    def begin(self) -> None:
        if not self._note.exists():
            began = moment(datetime.now(UTC))
            self._write(f"began at {began}, and was stopped or is still going.")

    def fail(self, error: Exception) -> None:
        first, *rest = (str(error) or type(error).__name__).splitlines()
        more = f" ({counted(len(rest), 'more line')})" if rest else ""
        with suppress(OSError):  # The failure itself matters more, and may be a full disk.
            self._write(f"failed at {moment(datetime.now(UTC))}: {first}{more}")

    def moved_to(self, year: ChargingYear) -> "Rerun":
        moved = replace(self, year=year)
        if moved != self:
            moved.begin()
            self._note.unlink(missing_ok=True)
        return moved

    @contextmanager
    def noting_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.fail(error)
            raise


def likely_year(store_root: Path) -> ChargingYear:
    """What a run with no year is for, as far as the store can tell."""
    now = ChargingYear.containing(today())
    return max((year for year in Store(store_root).years() if year <= now), default=now)


def _notes(store: Store, year: ChargingYear) -> list[Path]:
    return list(store.reruns.glob(f"{year.slug}.*.txt"))


def clear_reruns(store: Store, year: ChargingYear) -> None:
    """Call when the year's results are known to match its inputs."""
    store.reruns.mkdir(exist_ok=True)  # A full disk may take an empty note, but no new folder.
    for note in _notes(store, year):
        note.unlink(missing_ok=True)


def failed_rerun(store: Store, year: ChargingYear) -> str | None:
    """What became of the latest run, if it is not the one that made the results."""
    if not (notes := _notes(store, year)):
        return None
    latest = max(notes, key=lambda note: note.stat().st_mtime_ns)
    fate = latest.read_text(encoding="utf-8", errors="replace") or "did not finish."
    return f"The latest run of {year} {fate}"
