"""A file's energy, gathered as one row of 50 periods for each unit and day that it mentions."""

import mmap
from dataclasses import dataclass

import numpy as np

from tnuos_pipeline.domain.years import MOST_PERIODS_A_DAY as WIDTH
from tnuos_pipeline.sources.half_hourly.calendar import DAY_COUNT, Ints
from tnuos_pipeline.sources.half_hourly.columns import Floats

# Elexon publishes to 0.001 MWh, so figures within half of that are the same figure.
SAME_MWH = 0.00051


@dataclass(frozen=True)
class Clashes:
    """Rows that give a period a second, different figure."""

    positions: Ints
    other_mwh: Floats


class UnitDays:
    """A unit-day's id is `day * unit_count + unit`. NaN marks a period with no row."""

    def __init__(self, unit_count: int) -> None:
        # Untouched pages of a mapping are zeros that cost no memory, so these span every day.
        self._first_cell = np.frombuffer(mmap.mmap(-1, 8 * DAY_COUNT * unit_count), np.int64)
        self._mentioned = np.frombuffer(mmap.mmap(-1, DAY_COUNT * unit_count), bool)
        self._ids: list[Ints] = []
        self.mwh = np.empty((0, WIDTH))

    @property
    def ids(self) -> Ints:
        return np.concatenate(self._ids)

    def _make_room(self, unit_days: Ints) -> None:
        low, high = unit_days.min(), unit_days.max() + 1
        self._mentioned[unit_days] = True
        candidates = np.flatnonzero(self._mentioned[low:high]) + low
        new = candidates[self._first_cell[candidates] == 0]
        used = len(self.mwh)
        # Less one, as periods count from 1; so 0 can mean that it has no row yet.
        self._first_cell[new] = np.arange(used, used + len(new)) * WIDTH - 1
        self._ids.append(new)
        self.mwh.resize((used + len(new), WIDTH), refcheck=False)
        self.mwh[used:] = np.nan

    def absorb(self, other: "UnitDays") -> None:
        """Adds its figures to these, as imports are netted against exports."""
        ids = other.ids
        self._make_room(ids)
        rows = (self._first_cell.take(ids) + 1) // WIDTH
        held = self.mwh[rows]
        self.mwh[rows] = np.where(np.isnan(held), other.mwh, held + np.nan_to_num(other.mwh))

    def add(self, unit_days: Ints, periods: Ints, mwh: Floats) -> Clashes | None:
        """A repeated row counts once."""
        self._make_room(unit_days)
        cells = self._first_cell.take(unit_days)
        cells += periods
        flat = self.mwh.reshape(-1)
        before = flat.take(cells)
        flat[cells] = mwh
        if np.isnan(before).all() and np.array_equal(flat.take(cells), mwh):
            return None
        # Keeping the greater of two near-equal figures makes row order irrelevant.
        flat[cells] = before
        np.fmin.at(flat, cells, mwh)
        least = flat.take(cells)
        np.fmax.at(flat, cells, mwh)
        flat[cells] = most = np.fmax(flat.take(cells), before)
        clashing = np.flatnonzero(most - least > SAME_MWH)[::-1]
        # The last row of each period is the one to point at.
        positions = np.sort(clashing[np.unique(cells[clashing], return_index=True)[1]])
        own, least, most = mwh[positions], least[positions], most[positions]
        return Clashes(positions, np.where(own - least > most - own, least, most))
