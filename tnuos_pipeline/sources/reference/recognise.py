"""Telling NESO's reference files apart by their content, without reading them whole."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from enum import StrEnum

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.files import Format, InputFile, Member, members, reading
from tnuos_pipeline.sources.reference.supply_points import marks_supply_points
from tnuos_pipeline.sources.sheets import read_sheets
from tnuos_pipeline.sources.text import decode, find_header, open_text

_HEAD_BYTES = 8192
_GEOJSON = re.compile(r'"type"\s*:\s*"(FeatureCollection|Feature|(Multi)?Polygon)"')
_SITE_CODES_SHEET = re.compile(rb'name=["\']\s*B\W?1\W?1', re.IGNORECASE)


class Reference(StrEnum):
    ZONE_SHAPES = "zone shapes"
    SUPPLY_POINTS = "grid supply points"
    ETYS = "ETYS Appendix B"


def _of_workbook(member: Member) -> Reference | None:
    with zipfile.ZipFile(io.BytesIO(member.read(limits.TABLE_BYTES))) as archive:
        if _SITE_CODES_SHEET.search(archive.read("xl/workbook.xml")):
            return Reference.ETYS
    sheets = read_sheets(member, marks_supply_points, Findings(), wanted=lambda _: False)
    marked = any(sheet.header_index(marks_supply_points) is not None for sheet in sheets)
    return Reference.SUPPLY_POINTS if marked else None


def recognise(member: Member) -> Reference | None:
    with reading(member.label):
        if member.format is Format.WORKBOOK:
            return _of_workbook(member)
        if member.format is not Format.TEXT:
            return None
        with open_text(member) as stream:
            head = decode(stream.read(_HEAD_BYTES))[0]
    if head.lstrip().startswith("{"):
        return Reference.ZONE_SHAPES if _GEOJSON.search(head) else None
    return Reference.SUPPLY_POINTS if find_header(head.split("\n"), marks_supply_points) else None


def members_of(kind: Reference, files: Iterable[InputFile]) -> Iterator[Member]:
    """Each can be opened only until the next is asked for."""
    for file in files:
        yield from (member for member in members(file) if recognise(member) is kind)
