"""Whose winter is known, and what is missing from it. Each BM Unit needs metered rows [ours]."""

from collections.abc import Sequence, Set
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Gaps
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.domain.years import ChargingYear, days_between
from tnuos_pipeline.rules.load_factors import feed_checks
from tnuos_pipeline.rules.load_factors.subjects import TOLERATED_GAP
from tnuos_pipeline.rules.load_factors.yearly import output_left_out
from tnuos_pipeline.rules.negative_tariffs.peaks import PEAKS, mean_peaks, take_peaks
from tnuos_pipeline.rules.negative_tariffs.rework import NegativeReading, is_reconciled
from tnuos_pipeline.rules.queries import query
from tnuos_pipeline.rules.wider.sites import SiteTables, priced_sites
from tnuos_pipeline.schemas.histories import WINTER_COVERAGE
from tnuos_pipeline.schemas.records import records_by
from tnuos_pipeline.schemas.stage import Made, Step, Tool, stage
from tnuos_pipeline.schemas.table import rows_by
from tnuos_pipeline.schemas.workings import CHARGEABLE_CAPACITY, WINTER_PEAKS

_PERIODS_A_WINTER_DAY = 48


@dataclass(frozen=True)
class UnitWinter:
    """A row of `winter_coverage`."""

    bm_unit: str
    operating_periods: int
    metered_periods: int
    idle: bool

    @property
    def uncovered(self) -> int:
        return 0 if self.idle else self.operating_periods - self.metered_periods


@dataclass(frozen=True)
class Winter:
    station: str
    units: Sequence[UnitWinter]
    unmetered: Sequence[str]
    """Its technologies that have plant with no BM Unit yet."""
    needed: bool
    """Whether a final charge rests on its peaks."""

    @property
    def has_rows(self) -> bool:
        return any(unit.metered_periods for unit in self.units)

    @property
    def uncovered(self) -> int:
        return max((unit.uncovered for unit in self.units), default=0)

    def is_known(self, gaps: Gaps) -> bool:
        lacks_all = not self.has_rows and (self.units or self.unmetered)
        return not lacks_all or (self.needed and gaps is Gaps.ZERO)


@dataclass(frozen=True)
class WinterTables:
    daily_peaks: pl.DataFrame
    daily_output: pl.DataFrame
    unlisted_output: pl.DataFrame
    metered_output: pl.DataFrame
    winter_coverage: pl.DataFrame
    fleet: pl.DataFrame
    tec_periods: pl.DataFrame
    appendix_c: pl.DataFrame


def _effect(winter: Winter, gaps: Gaps) -> str:
    if winter.has_rows:
        return "Its peaks come from the rows that are there."
    return f"Its peaks {'count as zero' if gaps is Gaps.ZERO else 'and final charge are blank'}."


def check_winter(winter: Winter, year: ChargingYear, gaps: Gaps, found: Findings) -> None:
    station, effect = winter.station, _effect(winter, gaps)
    if not winter.needed:
        if winter.uncovered and winter.has_rows:
            cause = f"Its winter peaks lack data for {winter.uncovered:,} periods."
            found.note("winter_gap", cause, station=station)
        return
    reconciled = f"Its negative tariff is reconciled on the winter of {year}"
    whole = len(days_between(*year.winter)) * _PERIODS_A_WINTER_DAY
    for unit in winter.units:
        share = unit.uncovered / whole
        cause = (
            f"{reconciled}, where metered data is missing for {unit.uncovered:,} periods "
            f"({share:.2%}) of {unit.bm_unit}."
        )
        if gaps is Gaps.STOP and share > TOLERATED_GAP:
            remedy = 'Add the files to metered/, or set gaps = "generic" or "zero" in tnuos.toml.'
            found.error(cause, remedy, station=station, file="metered/")
        elif unit.uncovered:
            found.warn("winter_gap", cause, effect, station=station)
        elif unit.idle:
            found.warn(
                "unit_without_rows",
                f"{unit.bm_unit} has no metered row in {year}, so adds nothing to its peaks.",
                "Add the rows, or correct its id or dates in appendix_c.",
                station=station,
            )
    if winter.unmetered:
        cause = f"{reconciled}, but its {listed(winter.unmetered)} has no BM Unit in appendix_c."
        found.warn("winter_gap", cause, effect, station=station)


def winters_of(tables: WinterTables, needed: Set[str], year: ChargingYear) -> list[Winter]:
    units = records_by(tables.winter_coverage, UnitWinter, "station")
    first, last = year.winter
    blank = tables.appendix_c.filter(
        pl.col("bm_unit").is_null(),
        (pl.col("effective_from") <= last).fill_null(True),
        (pl.col("effective_to") >= first).fill_null(True),
    )
    unmetered = rows_by(blank.unique(["station", "technology"], maintain_order=True), "station")
    return [
        Winter(
            name,
            units.get(name, []),
            [row["technology"] for row in unmetered.get(name, [])],
            name in needed,
        )
        for name in tables.fleet["station"]
    ]


def _check_rows(
    tables: WinterTables, needed: Set[str], year: ChargingYear, found: Findings
) -> None:
    feed_checks.check_absent_rows(tables.metered_output, needed, found)
    in_winter = pl.col("settlement_date").is_between(*year.winter)
    left_out = output_left_out(
        {year: tables.daily_output.filter(in_winter)},
        tables.unlisted_output.with_columns(output_mwh="winter_mwh"),
        tables.fleet,
        tables.tec_periods,
        tables.appendix_c,
    )
    feed_checks.check_left_out(left_out, needed, found)


def _check_peak_count(peaks: pl.DataFrame, stations: Set[str], found: Findings) -> None:
    taken = rows_by(peaks.filter(pl.col("technology").is_null()), "station")
    for station in sorted(stations):
        if (count := len(taken.get(station, []))) < PEAKS:
            found.warn(
                "winter_too_short",
                f"Its winter days with TEC leave room for {counted(count, 'peak')} of the three. "
                "The others count as zero.",
                "Check the dates of its TEC and units.",
                station=station,
            )


def winter_capacity(
    tables: WinterTables, needed: Set[str], year: ChargingYear, gaps: Gaps, found: Findings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`winter_peaks` and `chargeable_capacity`, once the winter is over."""
    winters = winters_of(tables, needed, year)
    for winter in winters:
        check_winter(winter, year, gaps, found)
    _check_rows(tables, needed, year, found)
    known = [winter.station for winter in winters if winter.is_known(gaps)]
    fleet = tables.fleet.filter(pl.col("station").is_in(known))
    peaks = take_peaks(tables.daily_peaks, fleet, tables.tec_periods)
    _check_peak_count(peaks, needed & set(known), found)
    means = {name: each.station_mw for name, each in mean_peaks(peaks, known).items()}
    return peaks, CHARGEABLE_CAPACITY.frame(
        {
            "station": winter.station,
            "tec_mw": tec_mw,
            "winter_peak_mw": means.get(winter.station),
            "uncovered_periods": winter.uncovered,
        }
        for winter, tec_mw in zip(winters, tables.fleet["tec_mw"], strict=True)
    )


def awaited(
    fleet: pl.DataFrame, needed: Set[str], year: ChargingYear, found: Findings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The same two tables, until then."""
    for station in sorted(needed):
        found.note(
            "winter_awaited",
            f"The metered data does not reach {year.winter[1]}, so the final charge on its "
            "negative tariff is blank.",
            station=station,
        )
    return WINTER_PEAKS.frame(), CHARGEABLE_CAPACITY.frame(fleet.iter_rows(named=True))


def needing_peaks(
    sites: SiteTables, local_tariffs: pl.DataFrame, reading: NegativeReading
) -> set[str]:
    wider = {name for name, site in priced_sites(sites).items() if is_reconciled(site, reading)}
    return wider | set(local_tariffs.filter(pl.col("tariff_gbp_per_kw") < 0)["station"])


@stage(Step.WINTER, WINTER_COVERAGE, tool=Tool.DUCKDB)
def cover_winter(
    daily_output: pl.DataFrame, fleet: pl.DataFrame, tec_periods: pl.DataFrame, year: ChargingYear
) -> pl.DataFrame:
    return query(
        "winter_coverage",
        WINTER_COVERAGE,
        "unit_days",
        daily_output=daily_output,
        fleet=fleet,
        tec_periods=tec_periods,
        winter=pl.DataFrame([year.winter], ["first_day", "last_day"], orient="row"),
    )


@stage(Step.WINTER, WINTER_PEAKS, CHARGEABLE_CAPACITY, tool=Tool.DUCKDB)
def find_winter_peaks(
    tables: WinterTables,
    winter_is_over: bool,
    sites: SiteTables,
    local_tariffs: pl.DataFrame,
    reading: NegativeReading,
    gaps: Gaps,
    year: ChargingYear,
    found: Findings,
) -> Made:
    needed = needing_peaks(sites, local_tariffs, reading)
    feed_checks.check_metered_levels(tables.metered_output, list(tables.fleet["station"]), found)
    if winter_is_over:
        return winter_capacity(tables, needed, year, gaps, found)
    return awaited(tables.fleet, needed, year, found)
