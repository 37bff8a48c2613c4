"""A station's technologies and their capacities, from Appendix C."""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import Any, NamedTuple

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.money import figure, six_places
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.rules.capacity.tec import Days, common, cut_by, days_of
from tnuos_pipeline.schemas.table import Row


class Plant(NamedTuple):
    """A row of `appendix_c`."""

    days: Days
    bm_unit: str | None
    technology: Technology
    max_capacity_mw: float
    source_file: str
    source_row: int


class Mix(NamedTuple):
    capacity_mw: Mapping[Technology, float]
    """CAP, for each technology."""
    shared_meters: Sequence[str]
    """BM Units that meter more than one."""
    multi_technology: bool


def plant_of(appendix_c: Iterable[Row]) -> list[Plant]:
    return [
        Plant(
            days_of(row),
            row["bm_unit"],
            Technology(row["technology"]),
            row["max_capacity_mw"],
            row["source_file"],
            row["source_row"],
        )
        for row in appendix_c
    ]


def present(plant: Iterable[Plant], days: Days) -> list[Plant]:
    return [each for each in plant if common(each.days, days)]


def _highest_capacity(plant: Sequence[Plant], days: Days) -> float:
    pieces = cut_by(days, (each.days for each in plant))
    sums = (fsum(each.max_capacity_mw for each in present(plant, piece)) for piece in pieces)
    return six_places(max(sums))


def _shared_meters(plant: Sequence[Plant]) -> list[str]:
    """Plant with no BM Unit yet counts as a meter of its own [ours]."""
    metered = [unit for unit, _ in {(each.bm_unit, each.technology) for each in plant} if unit]
    return sorted({unit for unit in metered if metered.count(unit) > 1})


def mix_in(plant: Iterable[Plant], days: Days) -> Mix:
    """CAP is the highest on any day, and presence on any day counts for all [FMR, ours]."""
    there = present(plant, days)
    capacity = {
        technology: _highest_capacity([p for p in there if p.technology is technology], days)
        for technology in sorted({each.technology for each in there})
    }
    shared = _shared_meters(there)
    return Mix(capacity, shared, len(capacity) > 1 and not shared)


def predominant_technology(
    capacity_mw: Mapping[Technology, float], named: Technology | None, **place: Any
) -> Technology:
    """The one named, or else the largest; a tie asks for the name [ours]."""
    if named:
        if named in capacity_mw:
            return named
        cause = f"Its predominant technology, {named}, is not one that it has in the year."
    else:
        most = max(capacity_mw.values())
        largest = [technology for technology, mw in capacity_mw.items() if mw == most]
        if len(largest) == 1:
            return largest[0]
        cause = f"{' and '.join(largest)} tie for the largest capacity, at {figure(most)} MW."
    raise fault(cause, f"Name one of {listed(capacity_mw)} as predominant_technology.", **place)
