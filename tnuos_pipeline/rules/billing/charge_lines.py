"""One line for every charge, and each station's totals from those lines."""

from collections.abc import Mapping, Sequence

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Charge, Method, NotShared
from tnuos_pipeline.domain.money import gbp, total
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.rules.billing.accounts import (
    Account,
    AccountTables,
    Line,
    accounts_of,
    interlink_lines,
    local_lines,
    short_term_lines,
)
from tnuos_pipeline.rules.wider.sites import PricedSite
from tnuos_pipeline.schemas import charges
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row, row_by, rows_by

# For each wider part: its tariff, and the columns of `technology_charges` with its MW and pounds.
_WIDER_PARTS = {
    Charge.PEAK: ("peak", "mtpstecpk_mw", "peak_gbp"),
    Charge.SHARED: ("year_round_shared", "mtpstec_mw", "shared_gbp"),
    Charge.NOT_SHARED: ("year_round_not_shared", "mtpsecs_mw", "not_shared_gbp"),
    Charge.ADJUSTMENT: ("adjustment", "mtpstec_mw", "adjustment_gbp"),
}
_WIDER_RULES = {
    Method.BASELINE: (
        "TEC, unless intermittent [NESO]",
        "ALF x TEC [NESO]",
        "TEC, times the ALF for Conventional Carbon [NESO]",
        "TEC [NESO]",
    ),
    Method.ORIGINAL: (
        "MTPSTEC, unless intermittent [FMR]",
        "ALF x MTPSTEC [FMR]",
        "MTPSTEC, times the ALF for Conventional Carbon [FMR]",
        "MTPSTEC [FMR]",
    ),
    Method.WACM1: ("MTPSTECPK [A8]", "ALF x MTPSTEC [A8, WACM]", "MTPSECS [A8]", "MTPSTEC [A8]"),
}


def _wider_lines(priced: PricedSite, method: Method, technologies: Sequence[Row]) -> list[Line]:
    in_effect = method if priced.site.is_split(method) else Method.BASELINE
    rules = dict(zip(_WIDER_PARTS, _WIDER_RULES[in_effect], strict=True))
    factors = {Charge.SHARED: "alf"}
    if in_effect is Method.WACM1 and priced.reading.wacm1_not_shared is NotShared.ANNEX_8:
        factors[Charge.NOT_SHARED] = "ealf"
        rules[Charge.NOT_SHARED] = "EALF x MTPSECS, as the annex prints it [A8]"
    lines = []
    for row in technologies:
        for kind, (tariff, mw, pounds) in _WIDER_PARTS.items():
            factor, final_mw = row[factors[kind]] if kind in factors else 1, row[f"final_{mw}"]
            lines.append(
                Line(
                    kind,
                    item=row["technology"],
                    capacity_mw=factor * row[mw],
                    tariff_gbp_per_kw=getattr(priced.tariff, tariff),
                    initial_gbp=row[pounds],
                    final_capacity_mw=None if final_mw is None else factor * final_mw,
                    final_gbp=row[f"final_{pounds}"],
                    rule=rules[kind]
                    + ("; final on winter peaks [NESO]" if row["reconciled"] else ""),
                )
            )
    return lines


def lines_of(
    accounts: Mapping[str, Account],
    technology_charges: pl.DataFrame,
    chargeable_capacity: pl.DataFrame,
    billed: Method,
    parameters: Parameters,
) -> pl.DataFrame:
    technologies = rows_by(technology_charges, "station", "method")
    peaks = dict(chargeable_capacity.select("station", "winter_peak_mw").iter_rows())
    year, rows = parameters.year, []
    for name, account in accounts.items():
        on_tec = local_lines(account, peaks[name]) + interlink_lines(account)
        for method in Method:
            lines = _wider_lines(account.priced, method, technologies[name, method]) + on_tec
            lines += short_term_lines(account, method, parameters, year.last_day)
            whose = {
                "charging_year": year,
                "station": name,
                "method": method,
                "billed": method is billed,
            }
            rows += [vars(line) | whose for line in lines]
    return charges.CHARGE_LINES.frame(rows)


def totals_of(lines: pl.DataFrame, fleet: pl.DataFrame) -> pl.DataFrame:
    group = pl.col("kind").replace_strict({kind.value: kind.group for kind in Charge})
    priced = pl.col("initial_gbp").is_not_null()

    def summed(column: str, wanted: pl.Expr) -> pl.Expr:
        # Whole pence add exactly, whatever the order.
        pence = (pl.col(column) * 100).round().cast(pl.Int64).filter(wanted)
        return pl.when(pence.null_count() == 0).then((pence.sum() / 100).round(2))

    def part(name: str) -> pl.Expr:
        return pl.col("group") == name

    lacking = pl.col("group").filter(~priced).unique().sort().str.replace("_", "-")
    totals = (
        lines.with_columns(group=group)
        .group_by("station", "method", "billed", maintain_order=True)
        .agg(
            wider_initial_gbp=summed("initial_gbp", part("wider")),
            wider_final_gbp=summed("final_gbp", part("wider")),
            interlink_gbp=summed("initial_gbp", part("interlink")),
            local_initial_gbp=summed("initial_gbp", part("local")),
            local_final_gbp=summed("final_gbp", part("local")),
            short_term_gbp=summed("initial_gbp", part("short_term")),
            total_initial_gbp=summed("initial_gbp", priced),
            total_final_gbp=summed("final_gbp", priced),
            total_lacks=lacking.str.join(" and ").replace("", None),
        )
    )
    return charges.STATION_CHARGES.conform(totals.join(fleet, on="station", maintain_order="left"))


def check_default_method(totals: pl.DataFrame, found: Findings) -> None:
    """The default is the CUSC Panel's recommendation [FMR], but real bills may not follow it."""
    baselines = row_by(totals.filter(method=Method.BASELINE.value), "station")
    for bill in totals.filter("billed").iter_rows(named=True):
        baseline = baselines[bill["station"]]
        for stage_name in ("initial", "final"):
            billed_gbp, other_gbp = (row[f"total_{stage_name}_gbp"] for row in (bill, baseline))
            if billed_gbp is not None and other_gbp is not None and billed_gbp != other_gbp:
                change = total([billed_gbp, -other_gbp])
                found.warn(
                    "default_method_moves_bill",
                    f"It is billed under {bill['method']} by default, but NESO's tariff report "
                    f"describes only the baseline. Its {stage_name} charges are {gbp(abs(change))} "
                    f"{'more' if change > 0 else 'less'} than the baseline's {gbp(other_gbp)}.",
                    "Choose a method in tnuos.toml, or with --method.",
                    station=bill["station"],
                    at_stake_gbp=abs(change),
                )
                break


@stage(Step.BILLS, charges.CHARGE_LINES)
def list_charges(
    accounts: AccountTables,
    technology_charges: pl.DataFrame,
    chargeable_capacity: pl.DataFrame,
    billed: Method,
    parameters: Parameters,
) -> pl.DataFrame:
    every = accounts_of(accounts)
    return lines_of(every, technology_charges, chargeable_capacity, billed, parameters)


@stage(Step.BILLS, charges.STATION_CHARGES)
def total_charges(
    charge_lines: pl.DataFrame, fleet: pl.DataFrame, method: Method | None, found: Findings
) -> pl.DataFrame:
    totals = totals_of(charge_lines, fleet)
    if method is None:
        check_default_method(totals, found)
    return totals
