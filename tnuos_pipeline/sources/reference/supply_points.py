"""NESO's list of grid supply points, which is what puts substations on the map."""

from dataclasses import dataclass

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.sources.files import Member
from tnuos_pipeline.sources.sheets import Cells, read_sheets
from tnuos_pipeline.sources.tables import missing_columns, read_rows

_LAYOUT = Table(
    "grid supply points",
    "One row for each grid supply point.",
    (
        c.text("gsp_id", "").also("gsp"),
        c.text("name", "").also("gsp name"),
        c.number("latitude", "", 49, 62).also("lat"),
        c.number("longitude", "", -9, 3).also("lon", "long"),
        c.text("gsp_group", "").or_blank,
        *c.SOURCE,
    ),
)


@dataclass(frozen=True)
class SupplyPoint:
    gsp_id: str
    """Its first four letters are usually the site code."""
    name: str
    longitude: float
    latitude: float
    gsp_group: str | None = None


def marks_supply_points(header: Cells) -> int:
    return not missing_columns(_LAYOUT, header)


def read_supply_points(member: Member, found: Findings) -> list[SupplyPoint]:
    """Raises if the file holds none. A row that is not in Great Britain is left out."""
    faults = Findings()
    points = [
        SupplyPoint(row["gsp_id"], row["name"], row["longitude"], row["latitude"], row["gsp_group"])
        for sheet in read_sheets(member, marks_supply_points, found)
        if sheet.header_index(marks_supply_points) is not None
        for row in read_rows(_LAYOUT, sheet, faults, others_expected=True)
    ]
    if not points:
        raise fault(
            "It lists no grid supply point with an ID, name, latitude and longitude.",
            "Download it again, with `tnuos fetch`.",
            file=member.label,
        )
    for each in faults.errors:
        cause = f"{each.cause} The supply point is left out."
        found.warn("reference_row_skipped", cause, each.remedy, file=each.file, row=each.row)
    return points
