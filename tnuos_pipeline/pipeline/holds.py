"""The final publications whose ALFs and interlink shares a run must keep."""

from collections.abc import Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.interlinks.charges import HeldShares
from tnuos_pipeline.rules.load_factors.fleet_alfs import HeldAlfs
from tnuos_pipeline.schemas.charges import INTERLINK_CHARGES
from tnuos_pipeline.schemas.workings import STATION_ALFS, TECHNOLOGY_ALFS, UNIT_ALFS
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.publications import Sealed, publications


@dataclass(frozen=True)
class Holds:
    finals: Sequence[Sealed] = ()
    """The latest revision for each year of the price control so far, oldest first."""

    @classmethod
    def in_store(cls, store: Store, year: ChargingYear, reopen: bool = False) -> "Holds":
        """`reopen` sets aside the year's own publication, to correct it."""
        first, last = parameters_for(year).price_control_start, year - 1 if reopen else year
        latest = {each.year: each for each in publications(store, kind=Publication.FINAL)}
        return cls([each for each in latest.values() if first <= each.year <= last])

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.finals]

    def alfs(self, year: ChargingYear) -> HeldAlfs | None:
        for each in self.finals:
            if each.year == year:
                results = each.results()
                tables = (STATION_ALFS, TECHNOLOGY_ALFS, UNIT_ALFS)
                return HeldAlfs(each.name, {table: results(table) for table in tables})
        return None

    def shares(self) -> list[HeldShares]:
        return [HeldShares(s.name, s.year, s.results()(INTERLINK_CHARGES)) for s in self.finals]
