"""What is kept of one half-hourly file: the listed units' energy, and what was wrong with it."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tnuos_pipeline.domain.findings import Finding
from tnuos_pipeline.domain.years import ChargingYear

Arrays = Mapping[str, NDArray[Any]]
"""By `year/feed/run/slab/ids` and `.../mwh`, `year/any_row`, and `year/unfinished/column`."""


@dataclass(frozen=True)
class WantedUnits:
    ids: tuple[str, ...]
    other_names: Mapping[str, str]

    @classmethod
    def of(cls, ids: Iterable[str], elexon_ids: Mapping[str, str]) -> "WantedUnits":
        wanted = set(ids)
        names = {grid: elexon for grid, elexon in sorted(elexon_ids.items()) if elexon in wanted}
        return cls(tuple(sorted(wanted)), names)

    @cached_property
    def place(self) -> dict[str, int]:
        own = {unit: index for index, unit in enumerate(self.ids)}
        return {name: own[unit] for name, unit in self.other_names.items()} | own

    @cached_property
    def as_json(self) -> str:
        return json.dumps([self.ids, self.other_names])

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.as_json.encode()).hexdigest()

    def mask(self, names: Iterable[str]) -> str:
        """Which of the units these name: a bit for each, in hexadecimal."""
        bits = np.zeros(len(self.ids), bool)
        bits[[self.place[name] for name in self.place.keys() & names]] = True
        return self.as_mask(bits)

    @staticmethod
    def as_mask(present: NDArray[np.bool_]) -> str:
        return np.packbits(present).tobytes().hex()

    def in_masks(self, masks: Iterable[str]) -> set[str]:
        seen = np.zeros(len(self.ids), bool)
        for mask in set(masks) - {""}:
            bits = np.frombuffer(bytes.fromhex(mask), np.uint8)
            seen |= np.unpackbits(bits, count=len(seen)).view(bool)
        return set(compress(self.ids, seen))

    def served_by(self, earlier: "WantedUnits", ids_in_file: Iterable[str]) -> bool:
        """Whether an extract made for `earlier` holds just what these units need."""

        def still_wanted(units: WantedUnits, name: str) -> str | None:
            unit = units.ids[units.place[name]] if name in units.place else None
            return unit if unit in self.place else None

        return all(still_wanted(self, name) == still_wanted(earlier, name) for name in ids_in_file)


@dataclass
class Summary:
    """Small enough to keep for every file, so that unchanged files need not be opened."""

    layouts: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    """What its figures were taken to be, and how that was decided."""
    rows: int = 0
    listed_rows: int = 0
    years: list[int] = field(default_factory=list)
    runs: list[int] = field(default_factory=list)
    """The settlement runs that it holds, by rank; 0 for rows that name none."""
    last_metered_day: str | None = None
    findings: list[tuple[dict[str, Any], int | None]] = field(default_factory=list)
    """Each with the year that it bears on, where that is known."""
    passed_over: dict[str, int] = field(default_factory=dict)
    """How many rows are of each other kind of record."""
    remarks: list[tuple[str, str]] = field(default_factory=list)
    """Each is a code, and words that follow the file's name."""
    grid_only_ids: list[str] = field(default_factory=list)
    """The National Grid ids of rows that have no Elexon id, and match no listed unit."""
    units_seen: str = ""
    """The `WantedUnits.mask` of the ids in the file."""
    interrupted: bool = False
    """The system failed to read it, as it may not next time, so nothing of it may be kept."""

    def bears_on(self, year: ChargingYear) -> bool:
        return year.start in self.years or not self.years

    def findings_in(self, year: ChargingYear) -> list[Finding]:
        return [
            Finding.from_dict(saved)
            for saved, start in self.findings
            if start in (None, year.start)
        ]


@dataclass(frozen=True)
class Extract:
    summary: Summary
    arrays: Arrays
    ids_in_file: list[str]
