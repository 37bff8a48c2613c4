"""What one station's bill is made from, and the lines that are charged on its TEC."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from tnuos_pipeline.domain.kinds import Charge, Method
from tnuos_pipeline.domain.money import KW_PER_MW, charge, total, total_or_blank
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.rules.billing.short_term import short_term_capacity
from tnuos_pipeline.rules.capacity.held import TecPeriod, tec_held
from tnuos_pipeline.rules.local.tariffs import LocalTariff
from tnuos_pipeline.rules.wider.sites import PricedSite, SiteTables, priced_sites
from tnuos_pipeline.schemas.records import records_by

_SHORT_TERM_RULE = (
    "MW x days x the daily rate, at its wider and local tariff if positive [unchecked]; "
    "split as TEC is [FMR]"
)


@dataclass(frozen=True)
class InterlinkTariff:
    interlink: str
    tariff_gbp_per_kw: float
    basis: str


@dataclass(frozen=True)
class Account:
    priced: PricedSite
    local: Sequence[LocalTariff] = ()
    interlinks: Sequence[InterlinkTariff] = ()
    periods: Sequence[TecPeriod] = ()


@dataclass(frozen=True)
class Line:
    """A row of `charge_lines`."""

    kind: Charge
    item: str | None
    capacity_mw: float
    tariff_gbp_per_kw: float | None
    initial_gbp: float | None
    final_capacity_mw: float | None
    final_gbp: float | None
    rule: str


@dataclass(frozen=True)
class AccountTables:
    sites: SiteTables
    local_tariffs: pl.DataFrame
    interlink_charges: pl.DataFrame
    tec_periods: pl.DataFrame
    parameters: Parameters


def accounts_of(tables: AccountTables) -> dict[str, Account]:
    local = records_by(tables.local_tariffs, LocalTariff, "station")
    links = records_by(tables.interlink_charges, InterlinkTariff, "station")
    tec, year = tec_held(tables.tec_periods), tables.parameters.year
    return {
        name: Account(priced, local[name], links.get(name, []), tec.in_year(name, year))
        for name, priced in priced_sites(tables.sites).items()
    }


def _line(
    kind: Charge,
    item: str | None,
    mw: float,
    final_mw: float | None,
    tariff: float | None,
    rule: str,
) -> Line:
    initial_gbp = None if tariff is None else charge(mw, tariff)
    final_gbp = None if tariff is None or final_mw is None else charge(final_mw, tariff)
    return Line(kind, item, mw, tariff, initial_gbp, final_mw, final_gbp, rule)


def local_lines(account: Account, winter_peak_mw: float | None = None) -> list[Line]:
    """Each is charged on TEC; a negative one is reconciled on winter peaks [unchecked]."""
    tec_mw, lines = account.priced.site.tec_mw, []
    for each in account.local:
        tariff, rule = each.tariff_gbp_per_kw, f"TEC; {each.detail} [NESO]"
        if tariff is not None and tariff < 0:
            rule += "; final on winter peaks [unchecked]"
            lines.append(_line(each.kind, None, tec_mw, winter_peak_mw, tariff, rule))
        else:
            lines.append(_line(each.kind, None, tec_mw, tec_mw, tariff, rule))
    return lines


def interlink_lines(account: Account) -> list[Line]:
    mw = account.priced.site.tec_mw
    return [
        _line(
            Charge.INTERLINK,
            each.interlink,
            mw,
            mw,
            each.tariff_gbp_per_kw,
            f"TEC; {each.basis} [242]",
        )
        for each in account.interlinks
    ]


def short_term_lines(
    account: Account, method: Method, parameters: Parameters, until: date
) -> list[Line]:
    """STTEC and LDTEC held up to `until`, at the station's annual wider and local tariff."""
    if not (booked := short_term_capacity(account.periods, parameters, until)):
        return []
    tec_mw, local = account.priced.site.tec_mw, (line.initial_gbp for line in local_lines(account))
    annual = total_or_blank([account.priced.total_gbp(method), *local])
    tariff = None if annual is None else max(0.0, annual / (tec_mw * KW_PER_MW))
    lines = []
    for kind, annual_mw in booked.items():
        for each in account.priced.charges(method):
            mw = annual_mw * each.mtpstec_mw / tec_mw
            lines.append(_line(kind, each.technology, mw, mw, tariff, _SHORT_TERM_RULE))
    return lines


def liability_gbp(account: Account, method: Method, parameters: Parameters, until: date) -> float:
    """The initial charges that are known. Short-term capacity joins them as it is held [ours]."""
    lines = local_lines(account) + interlink_lines(account)
    lines += short_term_lines(account, method, parameters, until)
    known = (line.initial_gbp for line in lines if line.initial_gbp is not None)
    return total([account.priced.total_gbp(method), *known])
