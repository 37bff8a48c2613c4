"""Each month's liability: what a run would give on the TEC and units in force so far [ours].

The same rules are run again on what was known then, so nothing dated later can move a month.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Method, Technology
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.rules.billing.accounts import (
    Account,
    AccountTables,
    InterlinkTariff,
    accounts_of,
    liability_gbp,
)
from tnuos_pipeline.rules.capacity.held import TecHeld, tec_held
from tnuos_pipeline.rules.capacity.stations import exemption
from tnuos_pipeline.rules.capacity.tec import Days, year_days
from tnuos_pipeline.rules.capacity.technologies import Plant, mix_in, plant_of, present
from tnuos_pipeline.rules.interlinks.charges import (
    InterlinkTables,
    Offshore,
    fleet_charges,
    offshore_of,
)
from tnuos_pipeline.rules.interlinks.formula import YearAlfs
from tnuos_pipeline.rules.load_factors.derived import (
    ChargedMix,
    Generics,
    StationHistory,
    generics_of,
    histories_of,
    mixes_of,
)
from tnuos_pipeline.rules.local.book import TariffTables, tariff_book
from tnuos_pipeline.rules.local.ofto import OftoTables, derived_tariffs
from tnuos_pipeline.rules.local.tariffs import Connected, connected, fleet_tariffs
from tnuos_pipeline.rules.wider.sites import PricedSite, site_from_history
from tnuos_pipeline.schemas.table import rows_by


@dataclass(frozen=True)
class YearTables:
    """All that the year's initial charges rest on."""

    accounts: AccountTables
    stations: pl.DataFrame
    appendix_c: pl.DataFrame
    alf_history: pl.DataFrame
    fleet_generic_alfs: pl.DataFrame
    tariffs: TariffTables
    ofto: OftoTables
    interlinks: InterlinkTables


@dataclass(frozen=True)
class Station:
    """A liable station, as it stands for the whole year."""

    details: Connected
    account: Account
    mix: ChargedMix
    plant: Sequence[Plant]
    named: Technology | None
    """Its predominant technology, if the user names one."""
    history: StationHistory


@dataclass(frozen=True)
class Liability:
    tec_mw: float
    gbp: float


def _predominant(station: Station, capacity_mw: Mapping[Technology, float]) -> Technology:
    """A tie that only later plant settles goes the way that it is settled [ours]."""
    if station.named and station.named in capacity_mw:
        return station.named
    return max(capacity_mw, key=lambda each: (capacity_mw[each], each is station.mix.predominant))


def mix_so_far(station: Station, tec: TecHeld, parameters: Parameters) -> ChargedMix | None:
    """None while it is not liable. TEC held before any plant is charged on the first to come."""
    year = parameters.year
    tec_mw = tec.mw(station.details.station, year)
    if exemption(station.details.connection, tec_mw, parameters):
        return None
    if all(each.days.first <= tec.until for each in station.plant):
        return replace(station.mix, tec_mw=tec_mw)
    first_plant = min(each.days.first for each in station.plant if each.max_capacity_mw)
    mix = mix_in(station.plant, Days(year.first_day, max(tec.until, first_plant)))
    predominant = _predominant(station, mix.capacity_mw)
    return ChargedMix(tec_mw, mix.capacity_mw, predominant, mix.multi_technology)


def _priced_on(
    station: Station, mix: ChargedMix, generics: Generics, parameters: Parameters
) -> PricedSite:
    priced = station.account.priced
    if mix == station.mix:
        return priced
    site = site_from_history(mix, station.history, generics, parameters.categories)
    # Where no ALF can be had on the earlier plant alone, the year's stands.
    return replace(priced, site=site or replace(priced.site, tec_mw=mix.tec_mw))


def _interlink_tariffs(
    offshore: Offshore, sites: Mapping[str, PricedSite], tec: TecHeld
) -> dict[str, list[InterlinkTariff]]:
    alfs = YearAlfs({name: priced.site.alf for name, priced in sites.items()})
    by_year = {**offshore.alfs, offshore.parameters.year: alfs}
    tariffs: dict[str, list[InterlinkTariff]] = {}
    so_far = replace(offshore, tec=tec, liable=sites.keys(), alfs=by_year)
    for charges in fleet_charges(so_far, Findings()):
        for each in charges:
            tariff = InterlinkTariff(each.interlink, each.tariff_gbp_per_kw, each.share.basis)
            tariffs.setdefault(each.share.station, []).append(tariff)
    return tariffs


def accounts_so_far(
    stations: Mapping[str, Station],
    mixes: Mapping[str, ChargedMix],
    tec: TecHeld,
    tables: YearTables,
) -> dict[str, Account]:
    """The year's run reports any fault, so findings are not kept here."""
    parameters, generics = tables.accounts.parameters, generics_of(tables.fleet_generic_alfs)
    sites = {
        name: _priced_on(stations[name], mix, generics, parameters) for name, mix in mixes.items()
    }
    book = tariff_book(tables.tariffs, derived_tariffs(tables.ofto, tec, parameters, Findings()))
    details = [replace(stations[name].details, tec_mw=mix.tec_mw) for name, mix in mixes.items()]
    local = fleet_tariffs(details, book, parameters, Findings())
    links = _interlink_tariffs(offshore_of(tables.interlinks), sites, tec)
    return {
        name: replace(
            stations[name].account,
            priced=priced,
            local=local.get(name, stations[name].account.local),
            interlinks=links.get(name, []),
        )
        for name, priced in sites.items()
    }


def stations_of(tables: YearTables) -> dict[str, Station]:
    sites, accounts = tables.accounts.sites, accounts_of(tables.accounts)
    mixes, units = mixes_of(sites.fleet, sites.technologies), rows_by(tables.appendix_c, "station")
    histories = histories_of(tables.alf_history.filter("in_use"))
    named = dict(tables.stations.select("station", "predominant_technology").iter_rows())
    days = year_days(tables.accounts.parameters.year)
    return {
        (name := each.station): Station(
            each,
            accounts[name],
            mixes[name],
            present(plant_of(units[name]), days),
            named[name] and Technology(named[name]),
            histories[name],
        )
        for each in connected(tables.stations, sites.fleet)
    }


def monthly_liabilities(tables: YearTables, method: Method) -> dict[str, list[Liability]]:
    """Twelve for each liable station."""
    parameters, stations = tables.accounts.parameters, stations_of(tables)
    whole_year, periods = (
        {n: s.mix for n, s in stations.items()},
        tec_held(tables.accounts.tec_periods),
    )
    liabilities: dict[str, list[Liability]] = {name: [] for name in stations}
    known: Mapping[str, ChargedMix] | None = None
    accounts: Mapping[str, Account] = {}
    for _, last in parameters.year.months:
        tec, before = replace(periods, until=last), accounts
        every = ((name, mix_so_far(station, tec, parameters)) for name, station in stations.items())
        mixes = {name: mix for name, mix in every if mix}
        if mixes == whole_year:
            accounts = {name: station.account for name, station in stations.items()}
        elif mixes != known:
            accounts = accounts_so_far(stations, mixes, tec, tables)
        known = mixes
        for name, months in liabilities.items():
            gbp = _liability(accounts.get(name), before.get(name), months, method, parameters, last)
            months.append(Liability(tec.mw(name, parameters.year), gbp))
    return liabilities


def _liability(
    account: Account | None,
    last_month: Account | None,
    months: Sequence[Liability],
    method: Method,
    parameters: Parameters,
    until: date,
) -> float:
    if not account:
        return 0.0
    books = any(period.sttec_mw or period.ldtec_mw for period in account.periods)
    if account == last_month and not books:
        return months[-1].gbp
    return liability_gbp(account, method, parameters, until)
