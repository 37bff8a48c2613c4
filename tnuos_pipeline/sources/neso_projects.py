"""The workbook's charges for connection assets (sheet TC): each project's TEC and local tariffs."""

import re
from collections.abc import Iterable
from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.publishers import NESO_PROJECTS
from tnuos_pipeline.schemas.table import Row, Table
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.neso_sheets import Workbook, for_year, pass_over, workbooks
from tnuos_pipeline.sources.tables import read_rows

PROJECTS_TITLE = "Charges for Physical Assets Required for Connection"
_NODE = re.compile(r"[A-Z]{4}\d")
_ASSETS = Table(
    "the charges for connection assets",
    "One row for each project and asset. Circuits charged together have figures on the first.",
    (
        c.text("project", "").also("project name"),
        c.text("asset", "").also("transmission asset name"),
        c.money("charge_gbp", "")
        .also("annual local charge for company transmission asset")
        .or_blank,
        c.capacity("tec_mw", "").also("tec").or_blank,
        c.tariff("tariff_gbp_per_kw", "").also("tariff").or_blank,
        *c.SOURCE,
    ),
)


def _project(assets: list[Row]) -> Row:
    substation = next((row for row in assets if _NODE.fullmatch(row["asset"])), None)
    circuits = [row["tariff_gbp_per_kw"] for row in assets if row is not substation]
    return assets[0] | {
        "tec_mw": max(row["tec_mw"] for row in assets),
        "node": substation and substation["asset"],
        "substation_gbp_per_kw": substation and substation["tariff_gbp_per_kw"],
        "circuit_gbp_per_kw": fsum(circuits),
        "local_gbp": fsum(row["charge_gbp"] for row in assets),
    }


def projects_of(book: Workbook | None, found: Findings) -> pl.DataFrame:
    if book is None or not (sheet := book.sheet(PROJECTS_TITLE)):
        return NESO_PROJECTS.frame()
    assets: dict[str, list[Row]] = {}
    faults = Findings()
    with faults.collecting():
        for row in read_rows(_ASSETS, sheet, faults, others_expected=True):
            if None not in (row["charge_gbp"], row["tec_mw"], row["tariff_gbp_per_kw"]):
                assets.setdefault(name_key(row["project"]), []).append(row)
    pass_over(faults, found)
    marks = {"publication": book.publication}
    return NESO_PROJECTS.frame(_project(rows) | marks for rows in assets.values())


def read_neso_projects(
    files: Iterable[InputFile],
    year: ChargingYear,
    found: Findings,
    wanted: Publication | None = None,
) -> pl.DataFrame:
    """From the files of tariffs/. Empty if no workbook for the year has the sheet."""
    return projects_of(for_year(workbooks(files, [PROJECTS_TITLE]), year, wanted), found)
