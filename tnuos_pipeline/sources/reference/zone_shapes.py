"""NESO's outlines of the generation charging zones, as GeoJSON in longitude and latitude."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.names import word_key
from tnuos_pipeline.schemas.columns import ZONE
from tnuos_pipeline.sources.files import InputFile, Member, reading, unreadable
from tnuos_pipeline.sources.reference.recognise import Reference, members_of
from tnuos_pipeline.sources.text import read_text

ZoneShapes = dict[int, BaseGeometry]
# In order of trust: a bare id may be no more than a row number.
_ZONE_PROPERTIES = ("zone", "zoneno", "genzone", "generationzone", "layer", "name", "id")
_ZONE_NUMBER = re.compile(r"(?:gz|zone)?\W*(\d\d?)(?:\.0)?", re.IGNORECASE)
_AROUND_BRITAIN = shapely.box(-15, 45, 10, 65)
_MALFORMED = (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError)
_AGAIN = "Download NESO's GeoJSON of the generation zones again, with `tnuos fetch`."


def _zone(properties: Mapping[str, Any]) -> int | None:
    values = {word_key(key): str(value).strip() for key, value in properties.items()}
    matches = (_ZONE_NUMBER.fullmatch(values.get(key, "")) for key in _ZONE_PROPERTIES)
    zone = next((int(match[1]) for match in matches if match), None)
    return zone if zone and zone <= (ZONE.most or zone) else None


def read_zone_shapes(member: Member, found: Findings) -> ZoneShapes:
    """Each zone's Polygon or MultiPolygon. Raises if the file holds none."""
    parts: dict[int, list[BaseGeometry]] = {}
    with reading(member.label):
        text = read_text(member)[0]
    try:
        for number, feature in enumerate(json.loads(text)["features"], 1):
            if not (feature.get("geometry") or {}).get("coordinates"):
                continue
            outline = shapely.make_valid(shape(feature["geometry"]), method="structure")
            zone = _zone(feature.get("properties") or {})
            if zone and outline.area:
                parts.setdefault(zone, []).append(outline)
            else:
                cause = f"Feature {number} is not the outline of a zone, and is left out."
                found.warn("reference_row_skipped", cause, _AGAIN, file=member.label)
    except (*_MALFORMED, ShapelyError) as error:
        raise unreadable(member.label, error) from error
    shapes = {zone: shapely.union_all(parts[zone]) for zone in sorted(parts)}
    if not shapes:
        raise fault("It holds no outline of a generation zone.", _AGAIN, file=member.label)
    if not all(map(_AROUND_BRITAIN.contains, shapes.values())):
        cause = "Its coordinates are not the longitudes and latitudes of Great Britain."
        raise fault(cause, _AGAIN, file=member.label)
    return shapes


def zone_shapes_in(files: Iterable[InputFile], found: Findings) -> ZoneShapes:
    """From the files of reference/: the fullest set of shapes, or none."""
    sets = [read_zone_shapes(each, found) for each in members_of(Reference.ZONE_SHAPES, files)]
    return max(reversed(sets), key=len, default={})
