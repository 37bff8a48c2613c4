"""One line for every charge, and each station's totals from those lines."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from tnuos_pipeline.domain.kinds import Charge, Method
from tnuos_pipeline.domain.money import KW_PER_MW, charge, total_or_blank
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.rules.billing.short_term import short_term_capacity
from tnuos_pipeline.rules.wider.sites import PricedSite
from tnuos_pipeline.schemas import charges, workings
from tnuos_pipeline.schemas.table import Row, Tables, row_by, rows_by

# For each wider part: its tariff, its capacity, and its charge.
_WIDER_PARTS = {
    Charge.PEAK: ("peak", "mtpstecpk_mw", "peak_gbp"),
    Charge.SHARED: ("year_round_shared", "mtpstec_mw", "shared_gbp"),
    Charge.NOT_SHARED: ("year_round_not_shared", "mtpsecs_mw", "not_shared_gbp"),
    Charge.ADJUSTMENT: ("adjustment", "mtpstec_mw", "adjustment_gbp"),
}
_WIDER_RULES = {
    Method.BASELINE: (
        "TEC, unless intermittent [NESO]",
        "ALF × TEC [NESO]",
        "TEC, times the ALF for Conventional Carbon [NESO]",
        "TEC [NESO]",
    ),
    Method.ORIGINAL: (
        "MTPSTEC, unless intermittent [FMR]",
        "ALF × MTPSTEC [FMR]",
        "MTPSTEC, times the ALF for Conventional Carbon [FMR]",
        "MTPSTEC [FMR]",
    ),
    Method.WACM1: ("MTPSTECPK [A8]", "ALF × MTPSTEC [A8, WACM]", "MTPSECS [A8]", "MTPSTEC [A8]"),
}


@dataclass(frozen=True)
class Account:
    """What one station's bill is made from."""

    station: Row
    priced: PricedSite
    local: list[Row]
    interlinks: list[Row]
    periods: list[Row]
    winter_peak_mw: float | None

    def flat_tariffs(self) -> list[float]:
        """The known tariffs that are simply charged on TEC."""
        tariffs = (row["tariff_gbp_per_kw"] for row in self.local + self.interlinks)
        return [tariff for tariff in tariffs if tariff is not None]


def accounts(tables: Tables, sites: Mapping[str, PricedSite]) -> dict[str, Account]:
    local, links, periods = (
        rows_by(tables(table), "station")
        for table in (charges.LOCAL_TARIFFS, charges.INTERLINK_CHARGES, workings.TEC_PERIODS)
    )
    winter = row_by(tables(workings.CHARGEABLE_CAPACITY), "station")
    return {
        name: Account(
            station,
            sites[name],
            local[name],
            links.get(name, []),
            periods[name],
            winter[name]["winter_peak_mw"],
        )
        for name, station in row_by(tables(workings.FLEET), "station").items()
    }


def _wider_lines(priced: PricedSite, method: Method, technologies: list[Row]) -> list[Row]:
    rules = _WIDER_RULES[method if priced.site.is_split(method) else Method.BASELINE]
    lines = []
    for row in technologies:
        for (kind, (tariff, mw, gbp)), rule in zip(_WIDER_PARTS.items(), rules, strict=True):
            factor = row["alf"] if kind is Charge.SHARED else 1
            final_mw = row[f"final_{mw}"]
            lines.append(
                {
                    "kind": kind,
                    "item": row["technology"],
                    "capacity_mw": factor * row[mw],
                    "tariff_gbp_per_kw": getattr(priced.tariff, tariff),
                    "initial_gbp": row[gbp],
                    "final_capacity_mw": None if final_mw is None else factor * final_mw,
                    "final_gbp": row[f"final_{gbp}"],
                    "rule": rule + ("; final on winter peaks [NESO]" if row["reconciled"] else ""),
                }
            )
    return lines


def _flat_line(
    kind: Charge, mw: float, final_mw: float | None, tariff: float | None, rule: str
) -> Row:
    return {
        "kind": kind,
        "capacity_mw": mw,
        "tariff_gbp_per_kw": tariff,
        "initial_gbp": None if tariff is None else charge(mw, tariff),
        "final_capacity_mw": final_mw,
        "final_gbp": None if tariff is None or final_mw is None else charge(final_mw, tariff),
        "rule": rule,
    }


def _local_lines(account: Account) -> list[Row]:
    tec_mw, lines = account.station["tec_mw"], []
    for row in account.local:
        tariff, rule, final_mw = row["tariff_gbp_per_kw"], f"TEC; {row['detail']} [NESO]", tec_mw
        if tariff is not None and tariff < 0:
            rule, final_mw = f"{rule}; final on winter peaks [unchecked]", account.winter_peak_mw
        lines.append(_flat_line(Charge(row["kind"]), tec_mw, final_mw, tariff, rule))
    return lines


def _interlink_lines(account: Account) -> list[Row]:
    tec_mw = account.station["tec_mw"]
    return [
        _flat_line(
            Charge.INTERLINK, tec_mw, tec_mw, row["tariff_gbp_per_kw"], f"TEC; {row['basis']} [242]"
        )
        | {"item": row["interlink"]}
        for row in account.interlinks
    ]


def short_term_lines(
    account: Account, lines: Iterable[Row], method: Method, parameters: Parameters, until: date
) -> list[Row]:
    """STTEC and LDTEC held up to `until`, at the annual tariff implied by `lines`."""
    booked = short_term_capacity(account.periods, parameters, until)
    if not booked:
        return []
    tec_mw = account.station["tec_mw"]
    annual = total_or_blank(
        line["initial_gbp"] for line in lines if Charge(line["kind"]).group in ("wider", "local")
    )
    tariff = None if annual is None else max(0.0, annual / (tec_mw * KW_PER_MW))
    rule = (
        "MW × days × the daily rate, at its wider and local tariff if positive [unchecked]; "
        "split as TEC is [FMR]"
    )
    short_term = []
    for kind, annual_mw in booked.items():
        for each in account.priced.charges(method):
            mw = annual_mw * each.mtpstec_mw / tec_mw
            short_term.append(_flat_line(kind, mw, mw, tariff, rule) | {"item": each.technology})
    return short_term


def charge_lines(
    fleet: Mapping[str, Account], wider: pl.DataFrame, billed: Method, parameters: Parameters
) -> pl.DataFrame:
    technologies = rows_by(wider, "station", "method")
    year = parameters.year
    rows = []
    for name, account in fleet.items():
        on_tec = _local_lines(account) + _interlink_lines(account)
        for method in Method:
            lines = _wider_lines(account.priced, method, technologies[name, method]) + on_tec
            lines += short_term_lines(account, lines, method, parameters, year.last_day)
            whose = {
                "charging_year": str(year),
                "station": name,
                "method": method,
                "billed": method is billed,
            }
            rows += [line | whose for line in lines]
    return charges.CHARGE_LINES.frame(rows)


def station_charges(lines: pl.DataFrame, fleet: pl.DataFrame) -> pl.DataFrame:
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
