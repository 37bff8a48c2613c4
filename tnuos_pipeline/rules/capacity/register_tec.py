"""A project's TEC on each day, from all the issues of the register [ours]."""

from datetime import date
from itertools import dropwhile, pairwise, takewhile
from math import fsum

from tnuos_pipeline.domain.money import six_places
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.listings import Listing
from tnuos_pipeline.rules.capacity.projects import Project, served_days
from tnuos_pipeline.rules.capacity.tec import (
    FAR_AHEAD,
    Span,
    cut_at,
    highest,
    joined,
    year_days,
)


def _increases(listed: Listing, day: date) -> float:
    return fsum(max(change.mw, 0) for change in listed.changes if change.day <= day)


def _decreases(listed: Listing, day: date) -> float:
    return fsum(min(change.mw, 0) for change in listed.changes if change.day <= day)


def _newly_connected(earlier: Listing, later: Listing) -> float:
    """The rise in connected MW, allowing for any decrease that took effect meanwhile."""
    no_longer_listed = _decreases(earlier, FAR_AHEAD) - _decreases(later, FAR_AHEAD)
    taken_off = min(max(no_longer_listed, _decreases(earlier, later.issued)), 0)
    return max(later.connected_mw - earlier.connected_mw - taken_off, 0)


def _increases_come(listings: Project, day: date) -> float:
    """Of the first listing's increases due by the day, those that no later one shows to come.

    Each listing is judged by the next, and so the last is judged first.
    """
    due = len(list(takewhile(lambda listed: _increases(listed, day), listings)))
    chain = listings[: due + 1]
    come = _increases(chain[-1], day)
    for later, earlier in pairwise(reversed(chain)):
        promised = _increases(earlier, day)
        to_come = six_places(later.unconnected_mw - come)
        slipped = to_come > 0 and to_come != six_places(earlier.unconnected_mw - promised)
        come = min(promised, _newly_connected(earlier, later) + come) if slipped else promised
    return come


def level_on(listings: Project, day: date) -> float:
    """By the first of the listings. Connected MW is fact, and a dated increase is a promise."""
    first = listings[0]
    return six_places(first.connected_mw + _decreases(first, day) + _increases_come(listings, day))


def is_faulty(listed: Listing) -> bool:
    return any(row.fault for row in listed.rows)


def readable(project: Project) -> Project:
    """Without the listings that have a faulty row; the one before each serves in its place."""
    sound = (listed for listed in project if not is_faulty(listed))
    return tuple(dropwhile(lambda listed: not listed.rows, sound))


def register_spans(project: Project) -> list[Span]:
    """A day takes its TEC from the latest issue dated on or before it."""
    listings = readable(project)
    change_days = {change.day for listed in listings for change in listed.changes}
    label, spans = None, []
    for index, (listed, served) in enumerate(zip(listings, served_days(listings), strict=False)):
        label = next((row.project_id or row.project for row in listed.rows), label)
        source = f"TEC register, project {label}"
        for days in cut_at(served, change_days):
            spans.append(Span(days, level_on(listings[index:], days.first), source))
    return joined(spans)


def register_tec(project: Project, year: ChargingYear) -> float:
    return highest(register_spans(project), year_days(year))
