"""What the half-hourly rows say about their own soundness, and the station's dates [ours]."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Level
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.rules.load_factors.daily_output import OVER_CAPACITY
from tnuos_pipeline.rules.load_factors.subjects import Subject
from tnuos_pipeline.schemas.records import records, records_by

_STOP_FRACTION = 0.01
_STOP_PERIODS = 48
_MUCH_LEFT_OUT = 0.01


@dataclass(frozen=True)
class FeedYear:
    """A row of `metered_output` or `fpn`."""

    station: str
    bm_unit: str
    data_year: str
    periods: int
    highest_mw: float | None
    periods_over_capacity: int
    source_file: str | None

    def too_high(self, feed: str) -> str:
        return (
            f"{self.bm_unit} has {feed} above {OVER_CAPACITY} times its Maximum Capacity in "
            f"{self.periods_over_capacity:,} of {self.periods:,} periods of {self.data_year}, "
            f"up to {figure(self.highest_mw, 1)} MW."
        )


@dataclass(frozen=True)
class LeftOut:
    """A row of `output_left_out`."""

    data_year: str
    output_mwh: float
    possible_mwh: float
    reason: str


def _of(stations: Iterable[str], frame: pl.DataFrame) -> pl.DataFrame:
    return frame.filter(pl.col("station").is_in(list(stations)))


def _too_high(feed: pl.DataFrame, stations: Collection[str]) -> list[FeedYear]:
    return records(_of(stations, feed).filter(pl.col("periods_over_capacity") > 0), FeedYear)


def check_metered_levels(metered: pl.DataFrame, stations: Collection[str], found: Findings) -> None:
    for unit in _too_high(metered, stations):
        over = unit.periods_over_capacity
        often = over >= _STOP_PERIODS and over > _STOP_FRACTION * unit.periods
        (found.error if often else partial(found.warn, "metered_over_capacity"))(
            unit.too_high("metered output"),
            'Is the file in MW, not MWh? If so, name its column mw, or set metered_unit = "MW" in '
            "tnuos.toml where the header gives no unit. If not, correct appendix_c.",
            station=unit.station,
            file=unit.source_file,
        )


def check_fpn_levels(fpn: pl.DataFrame, stations: Collection[str], found: Findings) -> None:
    for unit in _too_high(fpn, stations):
        found.warn(
            "fpn_over_capacity",
            unit.too_high("FPN"),
            "Check that it is MWh for each half hour, not MW or a sum of levels.",
            station=unit.station,
            file=unit.source_file,
        )


def check_absent_rows(metered: pl.DataFrame, stations: Collection[str], found: Findings) -> None:
    """In a feed that omits idle units, a lost row looks just like an idle period."""
    absent = _of(stations, metered).filter(pl.col("periods_taken_as_zero") > 0)
    counts = absent.group_by("station", maintain_order=True).agg(
        pl.sum("periods_taken_as_zero"), pl.col("data_year").unique().sort()
    )
    for station, periods, years in counts.iter_rows():
        found.note(
            "absent_taken_as_zero",
            f"Its units have no metered row in {periods:,} periods of {listed(years)}, which "
            "count as zero because the feed omits idle units.",
            station=station,
        )


def check_left_out(left_out: pl.DataFrame, stations: Collection[str], found: Findings) -> None:
    groups = records_by(_of(stations, left_out), LeftOut, "station", "bm_unit")
    for (station, unit), years in groups.items():
        much = any(year.output_mwh > _MUCH_LEFT_OUT * year.possible_mwh for year in years)
        amounts = (f"{figure(year.output_mwh, 1)} MWh in {year.data_year}" for year in years)
        reasons = " or ".join(dict.fromkeys(year.reason for year in years))
        (found.warn if much else found.note)(
            "output_outside_dates",
            f"{unit} made {listed(amounts)} {reasons}, which is left out.",
            "If it should count, correct commissioned, or the dates in appendix_c or tec.",
            station=station,
        )


def check_years_over_100(station: str, whole: Subject, found: Findings) -> None:
    if over := [year for year in whole.years if (year.load_factor or 0) > 1 + 1e-9]:
        found.warn(
            "year_over_100",
            "Its load factor is above 100% in "
            f"{listed(f'{year.data_year} ({year.load_factor:.1%})' for year in over)}.",
            "Give the TEC that it held then in the tec table, or check the units of its output.",
            station=station,
        )


def check_history(
    metered: pl.DataFrame,
    fpn: pl.DataFrame,
    left_out: pl.DataFrame,
    subjects: Mapping[str, Sequence[Subject]],
    found: Findings,
) -> None:
    """A file in the wrong unit is a fault at any station; the rest matter where history does."""
    check_metered_levels(metered, subjects, found)
    check_fpn_levels(fpn, subjects, found)
    relying = [name for name, own in subjects.items() if any(each.needed for each in own)]
    check_absent_rows(metered, relying, found)
    check_left_out(left_out, relying, found)
    for station in relying:
        whole = next(each for each in subjects[station] if each.level is Level.STATION)
        check_years_over_100(station, whole, found)
