"""What to ask Elexon for, judged from the rows that the folder holds."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.fetch.datasets import GRID_UNIT, UNIT, Dataset
from tnuos_pipeline.fetch.gaps import Gap, gaps_in
from tnuos_pipeline.fetch.ledger import Ledger
from tnuos_pipeline.fetch.month_files import MonthFile, new_files, saved_files
from tnuos_pipeline.fetch.needs import Due, Needs
from tnuos_pipeline.fetch.unit_rows import Days


@dataclass(frozen=True)
class Holding:
    """A file, saved or yet to be, with the listed units that belong in it and their gaps."""

    file: MonthFile
    units: tuple[str, ...]
    gaps: list[Gap]


@dataclass(frozen=True)
class Request:
    holding: Holding
    units: tuple[str, ...]
    days: Days


def _take(due: Due, units: Iterable[str]) -> Due:
    return {unit: due.pop(unit) for unit in sorted(units) if unit in due}


def holdings(
    root: Path, dataset: Dataset, month: Days, needs: Needs, found: Findings
) -> Iterator[Holding]:
    due, ids = needs.due(month), needs.elexon_ids
    if not due:
        return
    for file, rows in saved_files(root, dataset, month, ids, found):
        # A unit that is now listed by its other id must not start a second file.
        in_rows = (unit for name in (UNIT, GRID_UNIT) for unit in rows[name].unique().drop_nulls())
        if own := _take(due, {*file.units, *in_rows}):
            yield Holding(file, tuple(own), gaps_in(file, rows, own, ids))
    for file in new_files(root, dataset, month, sorted(due)):
        no_rows = dataset.schema.to_frame()
        yield Holding(file, file.units, gaps_in(file, no_rows, _take(due, file.units), ids))


def request_for(holding: Holding, ledger: Ledger, refresh: bool) -> Request | None:
    """All of a month that is new or was not yet due; otherwise only its gaps."""
    if refresh or not holding.file.settled:
        return Request(holding, holding.units, holding.file.month)
    gaps = [gap for gap in holding.gaps if not ledger.is_resting(gap)]
    if not gaps:
        return None
    firsts, lasts = zip(*(gap.days for gap in gaps), strict=True)
    return Request(holding, tuple(gap.unit for gap in gaps), (min(firsts), max(lasts)))
