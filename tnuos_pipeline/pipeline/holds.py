"""The final publications whose history and interlink shares a run must keep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.stage import Final
from tnuos_pipeline.schemas.table import Table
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

    def up_to(self, year: ChargingYear) -> "Holds":
        return Holds([each for each in self.finals if each.year <= year])

    def read(self, tables: Iterable[Table]) -> list[Final]:
        opened = ((each, each.results()) for each in self.finals)
        return [
            Final(each.name, each.year, results.settings, {t: results(t) for t in tables})
            for each, results in opened
        ]
