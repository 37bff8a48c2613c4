"""What the report's map is drawn from."""

from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Table

ZONE_OUTLINES = Table(
    "zone_outlines",
    "One row for each zone, when NESO's zone shapes are in the folder. "
    "They are simplified for drawing, and no charge rests on them.",
    (
        c.ZONE,
        c.number("label_longitude", "A point well inside it, in degrees east", -180, 180),
        c.number("label_latitude", "That point, in degrees north", -90, 90),
        c.text("outline_wkt", "Its polygons as well-known text, in longitude and latitude"),
    ),
    key=("zone",),
    result=True,
)
