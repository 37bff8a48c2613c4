"""Which units' output a year needs, and for which days."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.fetch.datasets import B1610, PN, Dataset
from tnuos_pipeline.fetch.unit_rows import Days, half_hours
from tnuos_pipeline.rules.interlinks.links import history_needed
from tnuos_pipeline.schemas.inputs import APPENDIX_C, INTERLINKS, STATIONS
from tnuos_pipeline.sources.cross_checks import station_tables
from tnuos_pipeline.sources.folder import FPN, METERED, REFERENCE, WORKBOOK, InputFolder
from tnuos_pipeline.sources.unit_list import read_unit_lists
from tnuos_pipeline.sources.user_tables import UserTables

Due = dict[str, NDArray[np.bool_]]
_SETTLING = timedelta(days=14)


@dataclass(frozen=True)
class _Listing:
    """A row of Appendix C."""

    unit: str
    first: date
    last: date
    commissioned: date


@dataclass(frozen=True)
class Needs:
    year: ChargingYear
    history: list[ChargingYear]
    listings: list[_Listing]
    elexon_ids: Mapping[str, str]
    today: date

    @property
    def units(self) -> set[str]:
        return {listing.unit for listing in self.listings}

    @property
    def last_day_due(self) -> date:
        """Later days may not be published yet, so are not missing."""
        return self.today - _SETTLING - timedelta(days=1)

    def months(self) -> Iterator[tuple[Dataset, Days]]:
        wanted = [(d, month) for old in self.history for month in old.months for d in (B1610, PN)]
        # Of the year itself, only the winter's metered output bears on a charge.
        opens, closes = self.year.winter
        wanted += [(B1610, month) for month in self.year.months if opens <= month[0] <= closes]
        return ((dataset, month) for dataset, month in wanted if month[0] <= self.today)

    def due(self, month: Days) -> Due:
        """For each unit in force, the half hours that should have a row by now.

        None is due before `commissioned`, but the unit is asked for: a run warns of such output.
        """
        span = half_hours(month)
        due: Due = {}
        for each in self.listings:
            if each.first <= month[1] and each.last >= month[0]:
                mask = due.setdefault(each.unit, np.zeros(len(span), bool))
                first = max(month[0], each.first, each.commissioned)
                last = min(month[1], each.last, self.last_day_due)
                if first <= last:
                    own = half_hours((first, last))
                    mask[own.start - span.start : own.stop - span.start] = True
        return due


def read_needs(folder: InputFolder, year: ChargingYear, today: date) -> Needs | None:
    """None until the folder has the user's tables. Any fault in them is raised."""
    if not folder.files(STATIONS, APPENDIX_C, WORKBOOK):
        return None
    tables, found = UserTables(folder), Findings()
    # A damaged unit list must not stop the fetch that would replace it.
    elexon_ids = read_unit_lists(folder.files(REFERENCE), folder.files(METERED, FPN), Findings())[0]
    rows = station_tables(tables, elexon_ids, year, found)
    links = tables.rows(INTERLINKS, year, found)
    found.raise_errors()
    commissioned = dict(rows[STATIONS].select("station", "commissioned").iter_rows())
    listings = [
        _Listing(
            row["bm_unit"],
            row["effective_from"] or date.min,
            row["effective_to"] or date.max,
            commissioned[row["station"]] or date.min,
        )
        for row in rows[APPENDIX_C].iter_rows(named=True)
        if row["bm_unit"]
    ]
    history = history_needed([link["first_year"] for link in links], parameters_for(year))
    return Needs(year, history, listings, elexon_ids, today)
