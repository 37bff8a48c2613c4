"""The workbook's forecast of revenue from generation, and its charging base."""

from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.names import listed, word_key
from tnuos_pipeline.domain.revenue import Element
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.publishers import NESO_TOTALS
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.sources.cells import tidy
from tnuos_pipeline.sources.folder import TARIFFS, InputFolder
from tnuos_pipeline.sources.neso_sheets import Workbook, for_year, pass_over, workbooks
from tnuos_pipeline.sources.sheets import Cells, Sheet

_REVENUE = "Generation and Demand Revenue Proportions"
_BASES = "Charging Bases"
_OFTOS = "Offshore Revenues"
_LINES = {
    Element.PEAK: "peakelement",
    Element.SHARED: "yearroundsharedelement",
    Element.NOT_SHARED: "yearroundnotsharedelement",
    Element.ONSHORE_CIRCUIT: "onshorelocalcircuit",
    Element.ONSHORE_SUBSTATION: "onshorelocalsubstation",
    Element.OFFSHORE_LOCAL: "offshorelocal",
    Element.ADJUSTMENT: "adjustmentelement",
    Element.TOTAL: "totalrevenuerecoveredfromgeneration",
}


def _figures(cells: Cells) -> dict[int, float]:
    return {place: cell for place, cell in enumerate(cells) if isinstance(cell, int | float)}


def _lines(sheet: Sheet, words: str) -> list[tuple[int, dict[int, float]]]:
    """Each row that has the words and any figures, with those by column."""
    return [
        (number, _figures(cells))
        for number, cells in sheet.rows
        if _figures(cells) and words in word_key(" ".join(map(tidy, cells)))
    ]


def _latest(sheet: Sheet, lines: dict[Element, str]) -> list[Row]:
    """Earlier forecasts are to the left, so the last column in use is this workbook's."""
    rows = {element: next(iter(_lines(sheet, words)), (0, {})) for element, words in lines.items()}
    used = (place for _, figures in rows.values() for place, value in figures.items() if value)
    last = max(used, default=0)
    if lacking := [element for element, (_, figures) in rows.items() if last not in figures]:
        raise fault(f"It has no figure for {listed(lacking)}.", "", file=sheet.label)
    return [
        {
            "element": element,
            "neso": figures[last],
            "source_file": sheet.label,
            "source_row": number,
        }
        for element, (number, figures) in rows.items()
    ]


def _share_to_transfer(book: Workbook) -> float:
    """The part of all OFTO revenue that is forecast for assets not yet transferred."""
    if not (sheet := book.sheet(_OFTOS)):
        return 0.0
    years = (n for _, cells in sheet.rows for n, c in enumerate(cells) if tidy(c) == str(book.year))
    column = next(years, -1)
    to_come, whole = (
        fsum(figures.get(column, 0) for _, figures in _lines(sheet, words))
        for words in ("assettransfertoofto", "offshoretransmissionpassthrough")
    )
    return to_come / whole if whole else 0.0


def totals_of(book: Workbook | None, found: Findings) -> pl.DataFrame:
    if not (book and (revenue := book.sheet(_REVENUE)) and (bases := book.sheet(_BASES))):
        return NESO_TOTALS.frame()
    rows: list[Row] = []
    faults = Findings()
    with faults.collecting():
        rows = _latest(bases, {Element.CHARGING_BASE: "generationgw"}) + _latest(revenue, _LINES)
    pass_over(faults, found)
    offshore = fsum(row["neso"] for row in rows if row["element"] is Element.OFFSHORE_LOCAL)
    to_transfer = offshore * _share_to_transfer(book)
    for row in rows:
        holds_offshore = row["element"] in (Element.OFFSHORE_LOCAL, Element.TOTAL)
        row.update(oftos_to_transfer=to_transfer * holds_offshore, publication=book.publication)
    return NESO_TOTALS.frame(rows)


@stage(Step.TARIFFS, NESO_TOTALS)
def read_neso_totals(
    tariff_files: InputFolder, year: ChargingYear, publication: Publication | None, found: Findings
) -> pl.DataFrame:
    books = workbooks(tariff_files.files(TARIFFS), (_REVENUE, _BASES, _OFTOS))
    return totals_of(for_year(books, year, publication), found)
