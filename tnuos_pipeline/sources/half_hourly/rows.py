"""One batch's rows, checked: which unit, which period, how much."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tnuos_pipeline.domain.findings import Finding, Severity
from tnuos_pipeline.domain.years import PERIOD_SECONDS
from tnuos_pipeline.sources.cells import complaint, tidy
from tnuos_pipeline.sources.half_hourly import columns
from tnuos_pipeline.sources.half_hourly.batches import Batch
from tnuos_pipeline.sources.half_hourly.calendar import Ints, calendar, day_of
from tnuos_pipeline.sources.half_hourly.columns import FAULTY, Decoder, Floats
from tnuos_pipeline.sources.half_hourly.extract import WantedUnits
from tnuos_pipeline.sources.half_hourly.row_faults import RowFaults
from tnuos_pipeline.sources.numbers import CellError

Mask = NDArray[np.bool_]
NOT_LISTED = -1
_NO_ID = -3
"""A placeholder such as NA, which Elexon gives some units."""
_LARGEST = 1e6
_DAY_SECONDS = 86_400


class Decoders:
    """For one thread, and kept from file to file: thousands of files repeat the same texts."""

    def __init__(self, wanted: WantedUnits) -> None:
        self.wanted = wanted
        self.units, self.grid_units = Decoder(self._unit), Decoder(self._unit)
        self.days, self.periods = Decoder(columns.read_day), Decoder(columns.read_period)
        self.runs = Decoder(columns.read_run, blank=0)
        self.is_pn = Decoder(lambda text: tidy(text).upper() == "PN", blank=1)
        self.times = Decoder(columns.read_time)
        self.month_first_times = Decoder(partial(columns.read_time, month_first=True))

    def _unit(self, text: str) -> int:
        if columns.is_blank(text):
            return _NO_ID
        return self.wanted.place.get(columns.clean_unit_id(text), NOT_LISTED)


@dataclass
class Rows:
    """`sound` narrows as each column is checked. Figures are checked for listed units only."""

    batch: Batch
    label: str
    decoders: Decoders
    faults: RowFaults
    ids_met: set[str]
    grid_only_ids: set[str]

    def __post_init__(self) -> None:
        frame = self.batch.frame
        self.sound: Mask = np.ones(frame.height, bool)
        if "record_type" in frame.columns:
            self.sound = self.decoders.is_pn.in_runs(frame["record_type"]) == 1
        self._considered = self.sound.copy()
        if "settlement_date" not in frame.columns:
            self.day = np.full(frame.height, FAULTY)
        else:
            self.day = columns.days(frame["settlement_date"], self.decoders.days)
            self._check("settlement_date", self.day < 0, columns.read_day)
        self.unit = self._units()
        self.listed: Mask = self.unit >= 0

    def finding(self, position: int, cause: str, remedy: str) -> Finding:
        return Finding(
            Severity.ERROR, cause, remedy, file=self.label, row=self.batch.rows[position]
        )

    def reject(self, bad: Mask, describe: Callable[[int], tuple[str, str]]) -> None:
        if bad.any():
            positions = np.flatnonzero(bad & self._considered)
            self.faults.about_rows(positions, self.day, lambda n: self.finding(n, *describe(n)))
            self.sound &= ~bad

    def _check(self, role: str, bad: Mask, read: Callable[[str], object]) -> None:
        def describe(position: int) -> tuple[str, str]:
            cell = self.batch.frame[role].slice(position, 1).cast(str).item()
            error = CellError("but is needed", "Fill it in, or remove the row to leave a gap.")
            if tidy(cell):
                error = CellError("is not a plausible value", "Correct it.")
                try:
                    read(tidy(cell))
                except CellError as raised:
                    error = raised
            return complaint(role, cell, error), error.remedy

        self.reject(bad, describe)

    def _units(self) -> Ints:
        frame = self.batch.frame
        if "bm_unit" in frame.columns:
            unit = self.decoders.units(frame["bm_unit"], self.ids_met)
        else:
            unit = np.full(frame.height, FAULTY)
        if "grid_unit" in frame.columns and unit.min() < 0:
            by_grid_id = self.decoders.grid_units(frame["grid_unit"], self.ids_met)
            unplaced = (unit <= FAULTY) & (by_grid_id == NOT_LISTED) & self.sound
            own, falls_back = unit, (unit < 0) & (by_grid_id != FAULTY)
            unit = np.where(falls_back, np.maximum(by_grid_id, NOT_LISTED), own)
            if unplaced.any():
                unit[unplaced] = self._by_other_rows(own, unplaced)
        self._check("bm_unit" if "bm_unit" in frame.columns else "grid_unit", unit == FAULTY, str)
        return unit

    def _by_other_rows(self, own: Ints, unplaced: Mask) -> Ints:
        """Where the unit list lacks a National Grid id, rows that give both ids may pair it."""
        rows = pl.DataFrame({"id": self.batch.frame["grid_unit"].cast(pl.String), "unit": own})
        pairs = rows.filter(own > FAULTY).unique().unique("id", keep="none")
        placed = rows.filter(unplaced).select("id").join(pairs, "id", "left", maintain_order="left")
        self.grid_only_ids.update(placed.filter(pl.col("unit").is_null())["id"].unique())
        return placed["unit"].fill_null(NOT_LISTED).to_numpy()

    def periods(self, day: Ints) -> Ints:
        period = columns.periods(self.batch.frame["settlement_period"], self.decoders.periods)
        lengths = calendar().periods
        if (
            day.min() >= 0
            and period.min() >= 1
            and period.max() <= lengths[day.min() : day.max() + 1].min()
        ):
            return period
        unreadable = (period < 1) | (period > 50)
        self._check("settlement_period", unreadable, columns.read_period)
        self.reject(
            (period > lengths.take(day)) & ~unreadable & (day >= 0),
            lambda n: (
                f"settlement_period is {period[n]}, but {day_of(day[n])} has {lengths[day[n]]}.",
                "Settlement days follow the London clock: 46 periods in spring and 50 in autumn.",
            ),
        )
        return period

    def runs(self) -> Ints | None:
        if "run" not in self.batch.frame.columns:
            return None
        run = self.decoders.runs.in_runs(self.batch.frame["run"])
        self._check("run", (run == FAULTY) & self.listed, columns.read_run)
        return run

    def numbers(self, role: str, *, may_be_blank: bool = False) -> Floats:
        cells = self.batch.frame[role]
        values = columns.numbers(cells, self.batch.style)
        if values.min() >= -_LARGEST and values.max() <= _LARGEST:  # False if any is NaN.
            return values
        bad = ~(np.abs(values) <= _LARGEST) & self.listed
        if may_be_blank:
            bad &= cells.is_not_null().to_numpy()
        self._check(role, bad, partial(columns.read_number, style=self.batch.style))
        return values

    def _month_first_where_far(self, cells: pl.Series, time: Ints) -> Ints:
        """Elexon's CSV writes times month first; the settlement date beside them settles it."""
        opens = calendar().starts.take(self.day)
        far = (self.day >= 0) & (np.abs(time - opens) > 2 * _DAY_SECONDS)
        if not far.any():
            return time
        other = columns.seconds(cells, self.decoders.month_first_times)
        return np.where(far & (np.abs(other - opens) <= 2 * _DAY_SECONDS), other, time)

    def times(self, role: str) -> Ints:
        cells, starts = self.batch.frame[role], calendar().starts
        time = columns.seconds(cells, self.decoders.times)
        if not isinstance(cells.dtype, pl.Datetime):
            time = self._month_first_where_far(cells, time)
        self._check(role, (time < starts[0]) | (time >= starts[-1]), columns.read_time)
        return time

    def check_segments(self, start: Ints, end: Ints) -> None:
        self.reject(
            self.sound & ((end < start) | (end - start > _DAY_SECONDS + 2 * PERIOD_SECONDS)),
            lambda _: (
                "The segment ends before it starts, or lasts over a day.",
                "Correct its times.",
            ),
        )
        starts = calendar().starts
        if "settlement_date" not in self.batch.frame.columns:
            self.day = np.where(self.sound, np.searchsorted(starts, start, "right") - 1, FAULTY)
        if "settlement_period" not in self.batch.frame.columns:
            return
        period = self.periods(self.day)
        opens = starts.take(self.day) + (period - 1) * PERIOD_SECONDS
        self.reject(
            self.sound & (end > start) & ((end <= opens) | (start >= opens + PERIOD_SECONDS)),
            lambda n: (
                f"The segment's times are not in period {period[n]} of {day_of(self.day[n])}.",
                "Times must be UTC, as Elexon gives them, or carry their offset.",
            ),
        )
