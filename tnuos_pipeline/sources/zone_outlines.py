"""The stage that reads NESO's zone shapes, for the report's map."""

from typing import TYPE_CHECKING

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.schemas.maps import ZONE_OUTLINES
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.sources.files import Format, InputFile, members
from tnuos_pipeline.sources.folder import REFERENCE, InputFolder
from tnuos_pipeline.sources.reference.recognise import Reference, recognise

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_PIXEL_DEGREES = 0.01


def _simplified(zone: int, shape: "BaseGeometry") -> Row:
    """Without the bends and islands that are too small to draw."""
    import shapely

    main, *islands = sorted(shapely.get_parts(shape), key=lambda part: -part.area)
    shown = [main, *(island for island in islands if island.area > 4 * _PIXEL_DEGREES**2)]
    outline = shapely.MultiPolygon(shown).simplify(_PIXEL_DEGREES)
    longitude, latitude = shapely.maximum_inscribed_circle(main, _PIXEL_DEGREES).coords[0]
    return {
        "zone": zone,
        "label_longitude": round(longitude, 3),
        "label_latitude": round(latitude, 3),
        "outline_wkt": shapely.to_wkt(outline, rounding_precision=3),
    }


def _holds_shapes(file: InputFile) -> bool:
    texts = (member for member in members(file) if member.format is Format.TEXT)
    return any(recognise(member) is Reference.ZONE_SHAPES for member in texts)


def _outlines(files: list[InputFile], found: Findings) -> list[Row]:
    # Deferred, so that a run without shapes does not wait for shapely.
    from tnuos_pipeline.sources.reference.zone_shapes import zone_shapes_in

    return [_simplified(zone, shape) for zone, shape in zone_shapes_in(files, found).items()]


@stage(Step.TARIFFS, ZONE_OUTLINES)
def read_zone_outlines(reference_files: InputFolder, found: Findings) -> pl.DataFrame:
    """A picture must not hold up the bills, so whatever is wrong with the shapes is a note."""
    files, rows, faults = list[InputFile](), list[Row](), Findings()
    for file in reference_files.files(REFERENCE):
        with Findings().collecting():  # The stage that reads unit lists reports a broken file.
            files += [file] if _holds_shapes(file) else []
    with faults.collecting():
        rows = _outlines(files, faults) if files else []
    for each in faults:
        cause = f"{each.cause} Only the report's map needs it."
        found.note("zone_shapes_faulty", cause, each.remedy, file=each.file)
    return ZONE_OUTLINES.frame(rows)
