"""What NESO's workbook says of substations: which are on the main system, and a few zones."""

from collections.abc import Iterator

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Column, Row, Table
from tnuos_pipeline.sources.neso_sheets import Workbook, pass_over
from tnuos_pipeline.sources.reference.etys import Site
from tnuos_pipeline.sources.tables import read_rows

_MITS_TITLE = "(MITS) Nodes"
_ZONED_TITLES = ("Interconnectors Contracted TEC", "Contracted Generation Changes")
SITE_TITLES = (_MITS_TITLE, *_ZONED_TITLES)


def _rows(book: Workbook, title: str, found: Findings, *columns: Column) -> Iterator[Row]:
    """Those with every column filled, which leaves out the footnotes."""
    table, faults = Table(title, "", (*(each.or_blank for each in columns), *c.SOURCE)), Findings()
    if sheet := book.sheet(title):
        with faults.collecting():
            for row in read_rows(table, sheet, faults, others_expected=True):
                if all(row.get(each.name) for each in columns):
                    yield row
    pass_over(faults, found)


def mits_sites(book: Workbook, found: Findings) -> list[Site]:
    """Sheet TD. A station at one of these pays no local circuit tariff."""
    rows = _rows(book, _MITS_TITLE, found, c.text("site_code", ""), c.text("site_name", ""))
    return [Site(row["site_code"], row["site_name"]) for row in rows]


def published_zones(book: Workbook, found: Findings) -> dict[str, int]:
    """NESO's own zone for a node, by its name or code, where a table happens to give one."""
    return {
        row["node"]: row["zone"]
        for title in _ZONED_TITLES
        for row in _rows(book, title, found, c.text("node", ""), c.ZONE)
    }
