"""A station's figures on another TEC or other ALFs, by the same rules as its bill."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.money import total_or_blank
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.rules.billing.accounts import (
    Account,
    AccountTables,
    accounts_of,
    interlink_lines,
    local_lines,
    short_term_lines,
)
from tnuos_pipeline.rules.load_factors.derived import (
    StationHistory,
    generics_of,
    histories_of,
    mixes_of,
)
from tnuos_pipeline.rules.negative_tariffs.peaks import peak_capacities
from tnuos_pipeline.rules.negative_tariffs.rework import NegativeReading, method_rows
from tnuos_pipeline.rules.wider.methods import Site
from tnuos_pipeline.rules.wider.sites import SiteTables, WiderReading, site_from_history
from tnuos_pipeline.schemas import charges, histories, workings
from tnuos_pipeline.whatif.figures import Figure, Key, wider_gbp


@dataclass(frozen=True)
class Instead:
    """What takes the place of our own figures. By default, nothing does."""

    tec_mw: float | None = None
    alfs: Mapping[str | None, float] = field(default_factory=dict)
    """By technology, with the station's under None."""
    generic: bool = False
    """As if it had no history."""


def _accounts(run: YearRun) -> dict[str, Account]:
    table, settings = run.table, run.settings
    sites = SiteTables(
        table(workings.FLEET),
        table(workings.TECHNOLOGIES),
        table(workings.STATION_ALFS),
        table(workings.TECHNOLOGY_ALFS),
        table(charges.STATION_TARIFFS),
        WiderReading(settings.original_alf_basis, settings.wacm1_not_shared),
    )
    others = charges.LOCAL_TARIFFS, charges.INTERLINK_CHARGES, workings.TEC_PERIODS
    local, interlinks, periods = map(table, others)
    return accounts_of(AccountTables(sites, local, interlinks, periods, run.parameters))


class Repricer:
    """Local and interlink tariffs, and winter peaks, stay as they are."""

    def __init__(self, run: YearRun, with_charges: bool) -> None:
        table, self._run = run.table, run
        self._mixes = mixes_of(table(workings.FLEET), table(workings.TECHNOLOGIES))
        self._histories = histories_of(table(histories.ALF_HISTORY).filter("in_use"))
        self._generics = generics_of(table(workings.FLEET_GENERIC_ALFS))
        self._accounts = _accounts(run) if with_charges else {}
        self._peaks = (
            peak_capacities(table(workings.WINTER_PEAKS), table(workings.CHARGEABLE_CAPACITY))
            if with_charges
            else {}
        )

    def _site(self, station: str, instead: Instead) -> Site | None:
        mix = self._mixes[station]
        history = StationHistory() if instead.generic else self._histories[station]
        own, technologies = history.own, dict(history.technologies)
        for subject, alf in instead.alfs.items():
            if subject:
                technology = Technology(subject)
                technologies[technology] = replace(history.of(technology), given_alf=alf)
            else:
                own = replace(own, given_alf=alf)
        return site_from_history(
            replace(mix, tec_mw=instead.tec_mw or mix.tec_mw),
            StationHistory(own, technologies),
            self._generics,
            self._run.parameters.categories,
        )

    def _charge(self, key: Key, account: Account) -> float | None:
        run, peaks = self._run, self._peaks.get(key.station)
        reading = NegativeReading(run.settings.negative_trigger, run.settings.negative_scope)
        rows = method_rows(account.priced, run.billed, peaks, reading)
        wider = [
            wider_gbp(row, key.final) for row in rows if key.technology in (None, row["technology"])
        ]
        if key.figure is Figure.WIDER:
            return total_or_blank(wider)
        lines = local_lines(account, peaks.station_mw if peaks else None)
        if key.figure is Figure.LOCAL:
            return total_or_blank(
                each.final_gbp if key.final else each.initial_gbp for each in lines
            )
        lines += interlink_lines(account)
        lines += short_term_lines(account, run.billed, run.parameters, run.year.last_day)
        known = (each for each in lines if each.initial_gbp is not None)
        return total_or_blank(
            [*wider, *(each.final_gbp if key.final else each.initial_gbp for each in known)]
        )

    def value(self, key: Key, instead: Instead) -> float | None:
        """An ALF or a charge. None if it cannot be worked out."""
        if not (site := self._site(key.station, instead)):
            return None
        if key.figure is Figure.ALF:
            own = (plant.alf for plant in site.plants if plant.technology == key.technology)
            return next(own, site.alf)
        if not (account := self._accounts.get(key.station)):
            return None
        if instead.tec_mw == 0:
            return 0.0
        return self._charge(key, replace(account, priced=replace(account.priced, site=site)))
