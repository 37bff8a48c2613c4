"""One year of half-hourly energy, reduced to daily output and daily winter peaks.

Energy arrives as dense grids of unit by day by period, with NaN where there is no row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.years import ChargingYear, days_between, periods_in_day
from tnuos_pipeline.rules.capacity.tec import FAR_AHEAD, LONG_AGO
from tnuos_pipeline.schemas.output import (
    DAILY_OUTPUT,
    DAILY_PEAKS,
    FPN,
    METERED_OUTPUT,
    OUTPUT_TABLES,
)
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row, Table, rows_by

Energy = NDArray[np.float64]
Mask = NDArray[np.bool_]
Columns = dict[str, NDArray[Any]]

OVER_CAPACITY = 1.5
_TECHNOLOGIES = list(Technology)
_NO_SINGLE_TECHNOLOGY = len(_TECHNOLOGIES)


@dataclass(frozen=True)
class YearGrids:
    year: ChargingYear
    units: Sequence[str]
    metered_mwh: Energy
    fpn_mwh: Energy
    idle_omitted: Mask
    """Day by period: covered for every station, by a feed that omits idle units."""
    own_rows_count: Mask
    """Day by period: where a station's own rows are enough to cover it."""


@dataclass(frozen=True)
class _Units:
    """One station's Appendix C, as unit by day."""

    ids: list[str]
    in_force: Mask
    capacity_mw: Energy
    technology: NDArray[np.int64]


def _lay_out(rows: list[Row], year: ChargingYear) -> _Units:
    ids = sorted({row["bm_unit"] for row in rows})
    shape = (len(ids), year.day_count)
    units = _Units(ids, np.zeros(shape, bool), np.zeros(shape), np.zeros(shape, np.int64))
    for row in sorted(rows, key=lambda each: each["technology"]):
        first = max(0, ((row["effective_from"] or LONG_AGO) - year.first_day).days)
        stop = max(0, ((row["effective_to"] or FAR_AHEAD) - year.first_day).days + 1)
        span = ids.index(row["bm_unit"]), slice(first, stop)
        code = _TECHNOLOGIES.index(row["technology"])
        units.technology[span] = np.where(units.in_force[span], _NO_SINGLE_TECHNOLOGY, code)
        units.capacity_mw[span] += row["max_capacity_mw"]
        units.in_force[span] = True
    return units


def _summarise_feed(energy: Energy, units: _Units) -> tuple[Columns, Mask]:
    """Each unit's totals, and where it has rows. Blanks out days not in force, in place."""
    stray = np.zeros(len(units.ids), np.int64)
    if not units.in_force.all():
        for unit, days in enumerate(units.in_force):
            stray[unit] = np.count_nonzero(energy[unit, ~days] > 0)
        energy[~units.in_force] = np.nan
    present = energy == energy
    flat = energy.reshape(len(units.ids), -1)
    highest = np.fmax.reduce(flat, axis=1)
    limit_mwh = np.where(units.capacity_mw > 0, OVER_CAPACITY * units.capacity_mw / 2, np.inf)
    over = np.zeros(len(units.ids), np.int64)
    for unit in np.flatnonzero(highest > limit_mwh.min(axis=1)).tolist():
        over[unit] = np.count_nonzero(energy[unit] > limit_mwh[unit, :, None])
    energy[~present] = 0
    return {
        "periods": np.array([np.count_nonzero(unit) for unit in present]),
        "energy_mwh": flat.sum(axis=1),
        "highest_mw": 2 * highest,
        "periods_over_capacity": over,
        "periods_out_of_force": stray,
    }, present


def _daily_peaks(metered: Energy, counted: Mask) -> Columns:
    """Summed over units, floored at zero; ties go to the earliest period [ours]."""
    summed = (metered * counted[:, :, None]).sum(axis=0)
    # Rounding stops the order of a sum from breaking a tie.
    mw = np.maximum(np.round(2 * summed, 6), 0) + 0.0
    return {
        "settlement_period": mw.argmax(axis=1) + 1,
        "metered_mw": mw.max(axis=1),
        "in_force": np.asarray(counted.any(axis=0)),
    }


class _Reduction:
    """Collects numeric columns station by station; names are joined on once, at the end."""

    def __init__(self, grids: YearGrids) -> None:
        self.grids = grids
        self.place = {unit: index for index, unit in enumerate(grids.units)}
        first, last = ((day - grids.year.first_day).days for day in grids.year.winter)
        self.winter = slice(first, last + 1)
        self.parts: dict[Table, list[Columns]] = {
            table: [] for table in (METERED_OUTPUT, FPN, DAILY_OUTPUT, DAILY_PEAKS)
        }

    def add_station(self, station: int, units: _Units) -> None:
        grids = self.grids
        places = np.array([self.place[unit] for unit in units.ids])
        metered, fpn = grids.metered_mwh[places], grids.fpn_mwh[places]
        names = {"station": np.full(len(places), station), "bm_unit": places}
        metered_totals, has_metered = _summarise_feed(metered, units)
        fpn_totals, has_fpn = _summarise_feed(fpn, units)
        self.parts[METERED_OUTPUT].append(names | metered_totals)
        self.parts[FPN].append(names | fpn_totals)

        by_meter = grids.idle_omitted | (has_metered.any(axis=0) & grids.own_rows_count)
        covered = by_meter | (has_fpn.any(axis=0) & grids.own_rows_count)
        # The greater of FPN and metered [FMR], for each unit and floored at zero [ours].
        output = np.maximum(np.maximum(metered, fpn, out=fpn), 0, out=fpn)
        daily = np.einsum("udp,dp->ud", output, covered.astype(np.float64))
        unit, day = np.nonzero(units.in_force)
        self.parts[DAILY_OUTPUT].append(
            {
                "station": np.full(len(day), station),
                "bm_unit": places[unit],
                "day": day,
                "technology": units.technology[unit, day],
                "max_capacity_mw": units.capacity_mw[unit, day],
                "output_mwh": daily[unit, day],
                "covered_periods": covered.sum(axis=1)[day],
            }
        )
        self._add_peaks(station, units, metered[:, self.winter], by_meter[self.winter].sum(axis=1))

    def _add_peaks(
        self, station: int, units: _Units, metered: Energy, covered: NDArray[Any]
    ) -> None:
        days = np.arange(self.winter.start, self.winter.stop)
        in_force, technology = units.in_force[:, self.winter], units.technology[:, self.winter]
        groups = {_NO_SINGLE_TECHNOLOGY: in_force}
        codes = set(np.unique(units.technology[units.in_force]).tolist())
        if len(codes) > 1 and _NO_SINGLE_TECHNOLOGY not in codes:
            groups |= {code: in_force & (technology == code) for code in sorted(codes)}
        for code, counted in groups.items():
            self.parts[DAILY_PEAKS].append(
                _daily_peaks(metered, counted)
                | {
                    "station": np.full(len(days), station),
                    "technology": np.full(len(days), code),
                    "day": days,
                    "covered_periods": covered,
                }
            )

    def table(self, table: Table, stations: list[str]) -> pl.DataFrame:
        parts, year = self.parts[table], self.grids.year
        if not parts:
            return table.frame()
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        frame = pl.DataFrame(columns, nan_to_null=True)
        days = days_between(year.first_day, year.last_day)
        lookups: dict[str, tuple[str, Sequence[Any]]] = {
            "station": ("station", stations),
            "bm_unit": ("bm_unit", self.grids.units),
            "technology": ("technology", [*map(str, _TECHNOLOGIES), None]),
            "settlement_date": ("day", days),
            "periods": ("day", [periods_in_day(day) for day in days]),
        }
        named = [
            pl.Series(name, values).gather(frame[code])
            for name, (code, values) in lookups.items()
            if code in columns
        ]
        return table.conform(
            frame.with_columns(*named, data_year=pl.lit(str(year)), source_file=pl.lit(None))
        )


@stage(Step.HALF_HOURLY, *OUTPUT_TABLES)
def reduce_year(half_hours: YearGrids, appendix_c: pl.DataFrame) -> dict[Table, pl.DataFrame]:
    """`appendix_c` holds only the rows in force in the year."""
    units = rows_by(appendix_c, "station")
    stations = sorted(units)
    reduction = _Reduction(half_hours)
    for index, station in enumerate(stations):
        reduction.add_station(index, _lay_out(units[station], half_hours.year))
    return {table: reduction.table(table, stations) for table in reduction.parts}
