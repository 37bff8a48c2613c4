"""Elexon's list of BM Units, which maps National Grid ids to Elexon's."""

import json

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.names import unit_id
from tnuos_pipeline.sources.files import InputFile, Member, members, reading, unreadable
from tnuos_pipeline.sources.text import decode, open_text, read_text

_ELEXON, _NATIONAL_GRID = "elexonBmUnit", "nationalGridBmUnit"


def is_unit_list(head: str) -> bool:
    return f'"{_ELEXON}"' in head and '"settlementDate"' not in head


def _units(member: Member) -> list[tuple[str, str]] | None:
    with open_text(member) as stream:
        if not is_unit_list(decode(stream.read(4096))[0]):
            return None
    try:
        units = json.loads(read_text(member)[0])
        units = units["data"] if isinstance(units, dict) else units
        return [
            (unit_id(unit[_NATIONAL_GRID]), unit_id(unit[_ELEXON]))
            for unit in units
            if unit.get(_NATIONAL_GRID) and unit.get(_ELEXON)
        ]
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise unreadable(member.label, error) from error


def read_unit_lists(
    reference: list[InputFile], feeds: list[InputFile], found: Findings
) -> tuple[dict[str, str], list[InputFile]]:
    """Elexon's id for each National Grid id, and the files among the feeds that were lists."""
    ids: dict[str, str] = {}
    lists = []
    for file in reference + [each for each in feeds if each.label.lower().endswith(".json")]:
        with found.collecting(), reading(file.label):
            for member in members(file):
                units = _units(member)
                if units is None and file in reference:
                    found.warn(
                        "file_not_read",
                        "It is not Elexon's unit list, so is not read.",
                        file=member.label,
                    )
                if units is not None and file not in reference:
                    lists.append(file)
                for grid_id, elexon_id in units or []:
                    if ids.setdefault(grid_id, elexon_id) != elexon_id:
                        found.error(
                            f"{grid_id} is listed as both {ids[grid_id]} and {elexon_id}.",
                            "Keep one unit list, with one Elexon id for it.",
                            file=member.label,
                        )
    elexon_ids = set(ids.values())
    return {key: value for key, value in ids.items() if key not in elexon_ids}, lists
