"""What each stage does: it hands tables to the sources or the rules, and names what comes back."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import polars as pl

from tnuos_pipeline.domain.findings import Findings, Severity, fault
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.rules.adjustment import compare_methods
from tnuos_pipeline.rules.billing import charge_lines
from tnuos_pipeline.rules.billing.invoices import invoices_and_statements
from tnuos_pipeline.rules.capacity.fleet import liable_fleet
from tnuos_pipeline.rules.capacity.tec import Register, tec_periods
from tnuos_pipeline.rules.interlinks.charges import InterlinkCharges
from tnuos_pipeline.rules.load_factors import feed_checks
from tnuos_pipeline.rules.load_factors.fleet_alfs import FleetAlfs
from tnuos_pipeline.rules.load_factors.yearly_sums import yearly_sums
from tnuos_pipeline.rules.local.ofto import ofto_tariffs
from tnuos_pipeline.rules.local.tariffs import LocalTariffs
from tnuos_pipeline.rules.negative_tariffs import winter
from tnuos_pipeline.rules.wider import sites as fleet_charges
from tnuos_pipeline.schemas import charges, inputs, output, workings
from tnuos_pipeline.schemas.table import Table, Tables
from tnuos_pipeline.sources import cross_checks, folder
from tnuos_pipeline.sources.tariffs import downloaded_tariffs, tariffs_for_year
from tnuos_pipeline.sources.tec_register import read_register

if TYPE_CHECKING:
    from tnuos_pipeline.pipeline.year_run import YearRun

Made = dict[Table, pl.DataFrame]


@dataclass(frozen=True)
class Step:
    run: "YearRun"
    tables: Tables
    """Upstream tables, less any station that is already at fault."""
    found: Findings

    def sites(self) -> dict[str, fleet_charges.PricedSite]:
        return fleet_charges.priced_sites(self.tables, self.run.settings.original_alf_basis)

    def of_fleet(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.join(
            self.tables(workings.FLEET), on="station", how="semi", maintain_order="left"
        )


def read_stations(step: Step) -> Made:
    source = step.run.inputs
    elexon_ids, _, unit_list_findings = source.unit_list
    step.found.extend([*source.findings, *unit_list_findings])
    return cross_checks.station_tables(source.tables, elexon_ids, step.run.year, step.found)


def read_tec_register(step: Step) -> Made:
    files = step.run.inputs.folder.files(folder.REGISTER)
    return {inputs.TEC_REGISTER: read_register(files, step.found)}


def read_tariffs(step: Step) -> Made:
    run, found = step.run, step.found
    wanted = (inputs.GENERIC_ALFS,) if run.alfs_only else inputs.TARIFF_TABLES
    own = {table: run.inputs.tables.rows(table, run.year, found) for table in wanted}
    downloaded = downloaded_tariffs(
        run.inputs.folder.files(folder.TARIFFS), run.year, found, wanted
    )
    return tariffs_for_year(own, downloaded, run.year, run.settings.publication, found)


def read_offshore(step: Step) -> Made:
    run = step.run
    return cross_checks.offshore_tables(
        run.inputs.tables, run.station_names(), run.year, step.found
    )


def capacity(step: Step) -> Made:
    run, tables = step.run, step.tables
    stations, register = tables(inputs.STATIONS), Register(tables(inputs.TEC_REGISTER), run.year)
    periods = tec_periods(stations, tables(inputs.TEC_HISTORY), register, run.year, step.found)
    fleet, technologies, exempt = liable_fleet(
        stations, tables(inputs.APPENDIX_C), periods, register, run.parameters, step.found
    )
    return {
        workings.TEC_PERIODS: periods,
        workings.FLEET: fleet,
        workings.TECHNOLOGIES: technologies,
        workings.NOT_LIABLE: exempt,
    }


def load_factors(step: Step) -> Made:
    run, tables, found = step.run, step.tables, step.found
    fleet, periods, gaps = tables(workings.FLEET), tables(workings.TEC_PERIODS), run.settings.gaps
    sums, feeds = [], []
    for year in run.year.history:
        outcome = run.data_years.outcome(year)
        found.extend([*outcome.findings, *outcome.failed_checks])
        sums.append(yearly_sums(outcome.tables[output.DAILY_OUTPUT], fleet, periods, year, gaps))
        feeds.append(
            [step.of_fleet(outcome.tables[t]) for t in (output.METERED_OUTPUT, output.FPN)]
        )
    found.raise_errors()
    alfs = FleetAlfs(run.year, gaps, run.holds.alfs(run.year), found)
    made = alfs.calculate(
        pl.concat(sums),
        fleet,
        tables(workings.TECHNOLOGIES),
        tables(inputs.APPENDIX_C),
        tables(inputs.GIVEN_ALFS),
        tables(inputs.GENERIC_ALFS),
    )
    metered, fpn = (pl.concat(years) for years in zip(*feeds, strict=True))
    feed_checks.check_levels(metered, fpn, found)
    feed_checks.check_silent_units(metered, fpn, alfs.years_relied_on(), found)
    return made


def _require_zones(step: Step) -> None:
    year, wanted = step.run.year, step.run.settings.publication
    tariffs = step.tables(inputs.WIDER_TARIFFS)
    if tariffs.is_empty():
        raise fault(
            f"There are no {wanted or ''} wider tariffs for {year}.".replace("  ", " "),
            "Add them to wider_tariffs, put NESO's files in tariffs/, or run `tnuos fetch`.",
            file="wider_tariffs.csv",
        )
    first = tariffs.row(0, named=True)
    if first["publication"] not in (None, Publication.FINAL) and not wanted:
        step.found.warn(
            "tariffs_not_final",
            f"The wider tariffs are NESO's {first['publication']}, not the final ones.",
            file=first["source_file"],
        )
    lacking = step.tables(workings.FLEET).join(tariffs, on="zone", how="anti")
    for station, zone in lacking.select("station", "zone").iter_rows():
        step.found.error(
            f"There is no {year} wider tariff for its zone, {zone}; there are for "
            f"{listed(tariffs['zone'], 27)}.",
            "Add the zone's row, or correct the station's zone.",
            station=station,
            file=first["source_file"],
        )


def local_tariffs(step: Step) -> Made:
    tables, parameters = step.tables, step.run.parameters
    with step.found.collecting():
        _require_zones(step)
    derived = ofto_tariffs(
        tables(inputs.OFTO_ASSETS),
        tables(inputs.OFTO_REVENUE),
        tables(inputs.STATIONS),
        tables(workings.TEC_PERIODS),
        parameters,
        step.found,
    )
    local = LocalTariffs(tables, derived, parameters, step.found).table()
    return {charges.OFTO_TARIFFS: derived, charges.LOCAL_TARIFFS: local}


def winter_peaks(step: Step) -> Made:
    run, tables = step.run, step.tables
    needed = {
        name for name, site in step.sites().items() if fleet_charges.has_negative_charge(site)
    }
    needed |= set(tables(charges.LOCAL_TARIFFS).filter(pl.col("tariff_gbp_per_kw") < 0)["station"])
    metered = step.of_fleet(tables(output.METERED_OUTPUT))
    feed_checks.check_levels(metered, output.FPN.frame(), step.found)
    over = run.data_years.winter_is_over(run.year)
    if over:
        feed_checks.check_winter_units(metered, needed, step.found)
    peaks, capacities = winter.winter_capacity(
        tables(output.DAILY_PEAKS) if over else None,
        tables(workings.FLEET),
        tables(workings.TEC_PERIODS),
        needed,
        run.year,
        run.settings.gaps,
        step.found,
    )
    return {workings.WINTER_PEAKS: peaks, workings.CHARGEABLE_CAPACITY: capacities}


def interlink_shares(step: Step) -> Made:
    run = step.run
    shared, options = InterlinkCharges(
        step.tables,
        run.parameters,
        run.settings,
        lambda year, stations: run.alfs_in(year, stations, step.found),
        run.holds.shares(),
        step.found,
    ).calculate()
    return {charges.INTERLINK_CHARGES: shared, charges.INTERLINK_OPTIONS: options}


def bills(step: Step) -> Made:
    run, tables, sites = step.run, step.tables, step.sites()
    fleet, peaks = tables(workings.FLEET), winter.peak_capacities(tables(workings.WINTER_PEAKS))
    wider = fleet_charges.technology_charges(sites, peaks, run.settings.negative_scope)
    accounts = charge_lines.accounts(tables, sites)
    lines = charge_lines.charge_lines(accounts, wider, run.billed, run.parameters)
    totals = charge_lines.station_charges(lines, fleet)
    invoices, statements = invoices_and_statements(
        accounts, lines, totals, run.billed, run.parameters
    )
    comparison, impact = compare_methods(
        tables(inputs.ADJUSTMENT_INPUTS), wider, fleet, run.parameters
    )
    return {
        charges.TECHNOLOGY_CHARGES: wider,
        charges.CHARGE_LINES: lines,
        charges.STATION_CHARGES: totals,
        charges.MONTHLY_INVOICES: invoices,
        charges.RECONCILIATION: statements,
        charges.ADJUSTMENT_COMPARISON: comparison,
        charges.METHOD_IMPACT: impact,
    }


def list_findings(step: Step) -> Made:
    found = step.run.findings_so_far()
    ordered = found.of(Severity.WARNING) + found.of(Severity.NOTE)
    rows = (vars(finding) | {"message": finding.message} for finding in ordered)
    return {charges.FINDINGS: charges.FINDINGS.frame(rows)}
