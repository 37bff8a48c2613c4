"""The stages from load factors to findings."""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated

import polars as pl

from tnuos_pipeline.domain.findings import Findings, Severity, fault
from tnuos_pipeline.domain.kinds import (
    AlfBasis,
    Gaps,
    Grouping,
    InterlinkOption,
    Method,
    NegativeScope,
    Publication,
)
from tnuos_pipeline.domain.names import listed, name_key
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.settings import Settings
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.adjustment import compare_methods
from tnuos_pipeline.rules.billing import charge_lines as billing
from tnuos_pipeline.rules.billing.invoices import invoices_and_statements
from tnuos_pipeline.rules.interlinks.charges import (
    HeldShares,
    InterlinkCharges,
    earlier_fixing_years,
)
from tnuos_pipeline.rules.load_factors import feed_checks
from tnuos_pipeline.rules.load_factors.fleet_alfs import FleetAlfs, HeldAlfs
from tnuos_pipeline.rules.load_factors.yearly_sums import yearly_sums
from tnuos_pipeline.rules.local.ofto import ofto_tariffs
from tnuos_pipeline.rules.local.tariffs import LocalTariffs
from tnuos_pipeline.rules.negative_tariffs import winter
from tnuos_pipeline.rules.wider import sites
from tnuos_pipeline.schemas import charges, output
from tnuos_pipeline.schemas import workings as w
from tnuos_pipeline.schemas.stage import Attempt, EarlierYears, Finals, History, Made, Step, stage
from tnuos_pipeline.schemas.table import Tables

Frame = pl.DataFrame


def _named(**frames: Frame) -> Tables:
    return lambda table: frames[table.name]


def _of_fleet(frame: Frame, fleet: Frame) -> Frame:
    return frame.join(fleet, on="station", how="semi", maintain_order="left")


@stage(
    Step.LOAD_FACTORS,
    w.LOAD_FACTORS,
    w.FLEET_GENERIC_ALFS,
    w.STATION_ALFS,
    w.TECHNOLOGY_ALFS,
    w.UNIT_ALFS,
)
def find_load_factors(
    daily_output: History,
    metered_output: History,
    fpn: History,
    fleet: Frame,
    tec_periods: Frame,
    technologies: Frame,
    appendix_c: Frame,
    alfs: Frame,
    generic_alfs: Frame,
    finals: Annotated[Finals, w.STATION_ALFS, w.TECHNOLOGY_ALFS, w.UNIT_ALFS],
    gaps: Gaps,
    year: ChargingYear,
    found: Findings,
) -> Made:
    sums = [yearly_sums(days, fleet, tec_periods, old, gaps) for old, days in daily_output.items()]
    held = next((HeldAlfs(f.name, f.tables) for f in finals if f.year == year), None)
    work = FleetAlfs(year, gaps, held, found)
    units = appendix_c.with_columns(pl.col("bm_unit").fill_null(""))
    made = work.calculate(pl.concat(sums), fleet, technologies, units, alfs, generic_alfs)
    made[w.UNIT_ALFS] = made[w.UNIT_ALFS].filter(pl.col("bm_unit") != "")
    made[w.LOAD_FACTORS] = made[w.LOAD_FACTORS].filter(pl.col("subject") != "")
    metered, notified = (
        _of_fleet(pl.concat(each.values()), fleet) for each in (metered_output, fpn)
    )
    feed_checks.check_levels(metered, notified, found)
    feed_checks.check_silent_units(metered, notified, work.years_relied_on(), found)
    return made


@stage(Step.STATION_TARIFFS, charges.STATION_TARIFFS)
def find_station_tariffs(
    fleet: Frame,
    wider_tariffs: Frame,
    year: ChargingYear,
    publication: Publication | None,
    found: Findings,
) -> Frame:
    if wider_tariffs.is_empty():
        raise fault(
            f"There are no {publication or ''} wider tariffs for {year}.".replace("  ", " "),
            "Add them to wider_tariffs, put NESO's files in tariffs/, or run `tnuos fetch`.",
            file="wider_tariffs.csv",
        )
    first = wider_tariffs.row(0, named=True)
    if first["publication"] not in (None, Publication.FINAL) and not publication:
        found.warn(
            "tariffs_not_final",
            f"The wider tariffs are NESO's {first['publication']}, not the final ones.",
            file=first["source_file"],
        )
    lacking = fleet.join(wider_tariffs, on="zone", how="anti")
    for station, zone in lacking.select("station", "zone").iter_rows():
        found.error(
            f"There is no {year} wider tariff for its zone, {zone}; there are for "
            f"{listed(wider_tariffs['zone'], 27)}.",
            "Add the zone's row, or correct the station's zone.",
            station=station,
            file=first["source_file"],
        )
    return charges.STATION_TARIFFS.conform(
        fleet.join(wider_tariffs, on="zone", maintain_order="left")
    )


@stage(Step.STATION_TARIFFS, charges.OFTO_TARIFFS, charges.LOCAL_TARIFFS)
def find_local_tariffs(
    stations: Frame,
    fleet: Frame,
    tec_periods: Frame,
    ofto_assets: Frame,
    ofto_revenue: Frame,
    substation_tariffs: Frame,
    circuit_tariffs: Frame,
    offshore_tariffs: Frame,
    parameters: Parameters,
    found: Findings,
) -> Made:
    derived = ofto_tariffs(ofto_assets, ofto_revenue, stations, tec_periods, parameters, found)
    tables = _named(
        stations=stations,
        fleet=fleet,
        ofto_assets=ofto_assets,
        substation_tariffs=substation_tariffs,
        circuit_tariffs=circuit_tariffs,
        offshore_tariffs=offshore_tariffs,
    )
    return derived, LocalTariffs(tables, derived, parameters, found).table()


@stage(Step.WINTER, w.WINTER_PEAKS, w.CHARGEABLE_CAPACITY)
def find_winter_peaks(
    daily_peaks: Frame,
    metered_output: Frame,
    winter_is_over: bool,
    fleet: Frame,
    tec_periods: Frame,
    technologies: Frame,
    station_alfs: Frame,
    technology_alfs: Frame,
    station_tariffs: Frame,
    local_tariffs: Frame,
    original_alf_basis: AlfBasis,
    gaps: Gaps,
    year: ChargingYear,
    found: Findings,
) -> Made:
    tables = _named(
        fleet=fleet,
        technologies=technologies,
        station_alfs=station_alfs,
        technology_alfs=technology_alfs,
        wider_tariffs=station_tariffs,
    )
    priced = sites.priced_sites(tables, original_alf_basis)
    needed = {name for name, site in priced.items() if sites.has_negative_charge(site)}
    needed |= set(local_tariffs.filter(pl.col("tariff_gbp_per_kw") < 0)["station"])
    metered = _of_fleet(metered_output, fleet)
    feed_checks.check_levels(metered, output.FPN.frame(), found)
    if winter_is_over:
        feed_checks.check_winter_units(metered, needed, found)
    days = daily_peaks if winter_is_over else None
    return winter.winter_capacity(days, fleet, tec_periods, needed, year, gaps, found)


def _fixing_years(interlinks: Frame, parameters: Parameters) -> list[ChargingYear]:
    return earlier_fixing_years(interlinks["first_year"].to_list(), parameters)


@stage(Step.INTERLINKS, charges.INTERLINK_CHARGES, charges.INTERLINK_OPTIONS)
def share_interlinks(
    interlinks: Frame,
    interlink_revenue: Frame,
    interlink_shares: Frame,
    stations: Frame,
    fleet: Frame,
    tec_periods: Frame,
    station_alfs: Frame,
    earlier_alfs: Annotated[EarlierYears, w.STATION_ALFS, _fixing_years],
    finals: Annotated[Finals, charges.INTERLINK_CHARGES],
    interlink_option: InterlinkOption,
    interlink_firm_weight: float | None,
    interlink_grouping: Grouping,
    parameters: Parameters,
    found: Findings,
) -> Made:
    def alfs_in(year: ChargingYear, names: Collection[str]) -> dict[str, float]:
        attempt = earlier_alfs.get(year, Attempt(station_alfs, Findings()))
        wanted = {name_key(name) for name in names}
        relevant = Findings(
            replace(each, cause=f"In {year}, which fixes interlink shares: {each.cause}")
            for each in attempt.findings
            if name_key(each.station or "") in wanted
            or (not each.station and each.severity is Severity.ERROR)
        )
        relevant.raise_errors()
        found.extend(relevant.of(Severity.WARNING))
        alfs = dict(attempt.rows.select("station", "alf").iter_rows())
        if exempt := [name for name in names if name not in alfs]:
            raise fault(
                f"It is not liable in {year}, so has no ALF to fix an interlink's shares.",
                "Correct its connection, or give agreed shares.",
                station=exempt[0],
            )
        return alfs

    tables = _named(
        interlinks=interlinks,
        interlink_revenue=interlink_revenue,
        interlink_shares=interlink_shares,
        stations=stations,
        fleet=fleet,
        tec_periods=tec_periods,
    )
    settings = Settings(
        interlink_option=interlink_option,
        interlink_firm_weight=interlink_firm_weight,
        interlink_grouping=interlink_grouping,
    )
    held = [HeldShares(f.name, f.year, f.tables[charges.INTERLINK_CHARGES]) for f in finals]
    return InterlinkCharges(tables, parameters, settings, alfs_in, held, found).calculate()


@stage(
    Step.BILLS,
    charges.TECHNOLOGY_CHARGES,
    charges.CHARGE_LINES,
    charges.STATION_CHARGES,
    charges.MONTHLY_INVOICES,
    charges.RECONCILIATION,
    charges.ADJUSTMENT_COMPARISON,
    charges.METHOD_IMPACT,
)
def make_bills(
    fleet: Frame,
    technologies: Frame,
    station_alfs: Frame,
    technology_alfs: Frame,
    station_tariffs: Frame,
    local_tariffs: Frame,
    interlink_charges: Frame,
    tec_periods: Frame,
    winter_peaks: Frame,
    chargeable_capacity: Frame,
    adjustment_inputs: Frame,
    original_alf_basis: AlfBasis,
    negative_scope: NegativeScope,
    billed: Method,
    parameters: Parameters,
) -> Made:
    tables = _named(
        fleet=fleet,
        technologies=technologies,
        station_alfs=station_alfs,
        technology_alfs=technology_alfs,
        wider_tariffs=station_tariffs,
        local_tariffs=local_tariffs,
        interlink_charges=interlink_charges,
        tec_periods=tec_periods,
        chargeable_capacity=chargeable_capacity,
    )
    priced = sites.priced_sites(tables, original_alf_basis)
    wider = sites.technology_charges(priced, winter.peak_capacities(winter_peaks), negative_scope)
    accounts = billing.accounts(tables, priced)
    lines = billing.charge_lines(accounts, wider, billed, parameters)
    totals = billing.station_charges(lines, fleet)
    return (
        wider,
        lines,
        totals,
        *invoices_and_statements(accounts, lines, totals, billed, parameters),
        *compare_methods(adjustment_inputs, wider, fleet, parameters),
    )


@stage(Step.FINDINGS, charges.FINDINGS)
def list_findings(findings_so_far: Findings) -> Frame:
    ordered = findings_so_far.of(Severity.WARNING) + findings_so_far.of(Severity.NOTE)
    return charges.FINDINGS.frame(vars(each) | {"message": each.message} for each in ordered)
