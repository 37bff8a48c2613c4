"""Winter peak capacity, on which negative tariffs are reconciled."""

from collections.abc import Collection
from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Gaps, Technology
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.domain.years import ChargingYear, days_between
from tnuos_pipeline.rules.load_factors.subjects import TOLERATED_GAP
from tnuos_pipeline.rules.load_factors.yearly_sums import operating_days
from tnuos_pipeline.rules.wider.sites import PeakCapacities
from tnuos_pipeline.schemas.table import rows_by
from tnuos_pipeline.schemas.workings import CHARGEABLE_CAPACITY, WINTER_PEAKS

_PEAKS = 3
_CLEAR_DAYS = 10
_PERIODS_A_WINTER_DAY = 48
_SUBJECT = ["station", "technology"]


def _take_peaks(daily: pl.DataFrame) -> pl.DataFrame:
    """The highest, then the next two at least ten clear days from each one taken [NESO]."""
    left = daily.sort(["metered_mw", "settlement_date"], descending=[True, False])
    taken = []
    for _ in range(_PEAKS):
        taken.append(left.unique(_SUBJECT, keep="first", maintain_order=True))
        day = pl.col("settlement_date")
        left = left.filter((day - day.first().over(_SUBJECT)).dt.total_days().abs() > _CLEAR_DAYS)
    return pl.concat(taken).sort(_SUBJECT, maintain_order=True)


def peak_capacities(peaks: pl.DataFrame) -> PeakCapacities:
    """The mean of the three, for each station (under None) and each of its technologies."""
    capacities: dict[str, dict[Technology | None, float]] = {}
    for (station, technology), rows in rows_by(peaks, *_SUBJECT).items():
        mean = fsum(row["mw"] for row in rows) / _PEAKS
        capacities.setdefault(station, {})[technology and Technology(technology)] = mean
    return capacities


def winter_coverage(
    daily: pl.DataFrame, fleet: pl.DataFrame, periods: pl.DataFrame
) -> dict[str, tuple[int, int]]:
    """Each station's covered and uncovered operating periods."""
    days = daily.filter(pl.col("technology").is_null() & pl.col("in_force"))
    covered = pl.col("covered_periods").sum()
    sums = (
        operating_days(days, fleet, periods)
        .group_by("station")
        .agg(covered, uncovered=pl.len() * _PERIODS_A_WINTER_DAY - covered)
    )
    return {station: (have, lack) for station, have, lack in sums.collect().iter_rows()}


def _gap_finding(
    station: str, coverage: tuple[int, int], year: ChargingYear, gaps: Gaps, found: Findings
) -> None:
    covered, uncovered = coverage
    share = uncovered / (len(days_between(*year.winter)) * _PERIODS_A_WINTER_DAY)
    cause = (
        f"Its negative tariff is reconciled on the winter of {year}, where metered data is "
        f"missing for {uncovered:,} periods ({share:.2%})."
    )
    if gaps is Gaps.STOP and share > TOLERATED_GAP:
        remedy = 'Add the files to metered/, or set gaps = "generic" or "zero" in tnuos.toml.'
        found.error(cause, remedy, station=station, file="metered/")
    elif covered:
        found.warn(
            "winter_gap", cause, "Its peaks come from the periods that are there.", station=station
        )
    else:
        effect = "count as zero" if gaps is Gaps.ZERO else "and its final charge are blank"
        found.warn("winter_gap", cause, f"Its peaks {effect}.", station=station)


def winter_capacity(
    daily: pl.DataFrame | None,
    fleet: pl.DataFrame,
    periods: pl.DataFrame,
    needed: Collection[str],
    year: ChargingYear,
    gaps: Gaps,
    found: Findings,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`winter_peaks` and `chargeable_capacity`. `daily` is None until the winter is over."""
    stations = fleet.select("station", "tec_mw").to_dicts()
    if daily is None:
        if needed:
            found.note(
                "winter_awaited",
                f"The metered data does not reach {year.winter[1]}, so the final charges of "
                f"{counted(len(needed), 'station')} with a negative tariff are blank.",
            )
        return WINTER_PEAKS.frame(), CHARGEABLE_CAPACITY.frame(stations)
    coverage = winter_coverage(daily, fleet, periods)
    known = []
    for station in stations:
        name = station["station"]
        covered, uncovered = coverage.get(name, (0, 0))
        station["uncovered_periods"] = uncovered
        if uncovered and name in needed:
            _gap_finding(name, (covered, uncovered), year, gaps, found)
        elif uncovered and covered:
            found.note(
                "winter_gap", f"Its winter peaks lack data for {uncovered:,} periods.", station=name
            )
        if covered or not uncovered or (name in needed and gaps is Gaps.ZERO):
            known.append(name)
    days = daily.join(fleet.filter(pl.col("station").is_in(known)), on="station").filter(
        pl.col("technology").is_null() | pl.col("multi_technology")
    )
    # A technology's peaks, like the station's, are capped at the station's TEC [ours].
    capped = _take_peaks(days).with_columns(mw=pl.min_horizontal("metered_mw", "tec_mw"))
    peaks = WINTER_PEAKS.conform(capped)
    capacities = peak_capacities(peaks)
    return peaks, CHARGEABLE_CAPACITY.frame(
        station | {"winter_peak_mw": capacities.get(station["station"], {}).get(None)}
        for station in stations
    )
