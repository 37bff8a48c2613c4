"""`tnuos draft`"""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from math import fsum

from tnuos_pipeline.cli.progress import shown_progress
from tnuos_pipeline.domain.findings import Severity
from tnuos_pipeline.domain.money import figure, pounds
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.draft.fleet import Station
from tnuos_pipeline.draft.job import Draft, draft_year
from tnuos_pipeline.reports.terminal import aligned
from tnuos_pipeline.schemas.inputs import GENERIC_ALFS, STATIONS

_DOUBTS_SHOWN = 8


def _fleet_lines(stations: Sequence[Station]) -> Iterator[str]:
    tec_mw = fsum(station.project.tec_mw for station in stations)
    units = sum(len(station.bm_units) for station in stations)
    yield (
        f"Drafted {counted(len(stations), 'station')} with {figure(tec_mw, 1)} MW of TEC and "
        f"{counted(units, 'BM Unit')}."
    )
    if without := [station for station in stations if not station.bm_units]:
        built = sum(station.project.is_built for station in without)
        yield f"With no BM Unit, and so on a generic ALF: {len(without)}, of which {built} built."
    shown = Counter(station.co_location for station in stations)
    if shown[True]:
        yield f"Co-located, as their units show: {shown[True]}."
    if shown[False]:
        yield f"Of several types in the register alone, and so charged as one: {shown[False]}."


def _file_lines(drafted: Draft) -> Iterator[str]:
    plan = drafted.plan
    yield f"Wrote {listed(drafted.written)}." if drafted.written else "Your tables are unchanged."
    if carried := plan.new.get(GENERIC_ALFS) or plan.to_add.get(GENERIC_ALFS):
        yield f"NESO's generic ALFs for the year are not here, so they are {carried[0]['note']}."
    if plan.changes:
        kinds = Counter(row["change"] for row in plan.changes)
        counts = listed(f"{count} {kind}" for kind, count in kinds.items())
        yield f"Against your tables: {counts}. See {drafted.notes / 'changes.csv'}."
    elif STATIONS not in plan.new:
        yield "The publishers' files add nothing to them, and contradict nothing."
    for table, rows in plan.to_add.items():
        path = drafted.notes / f"{table.name}_to_add.csv"
        yield f"To add to {table.name}: {counted(len(rows), 'row')}, in {path}."


def _doubt_lines(drafted: Draft) -> Iterator[str]:
    yield f"These are estimates. Each value's evidence is in {drafted.notes / 'evidence.csv'}."
    if drafted.review:
        yield f"Review {counted(len(drafted.review), 'doubt')} in {drafted.notes / 'review.csv'}."
    if priced := [row for row in drafted.review[:_DOUBTS_SHOWN] if row["at_stake_gbp"]]:
        cells = (
            (
                f"{r['station']}: {r['topic']}",
                r["drafted"] or "blank",
                r["alternative"],
                pounds(r["at_stake_gbp"]),
            )
            for r in priced
        )
        yield aligned(("The largest", "Drafted", "Might be", "At stake"), cells)
    yield "When you have checked a station, clear its `drafted` cell in stations."


def draft(arguments: Namespace) -> None:
    with shown_progress() as progress:
        drafted = draft_year(arguments.inputs, arguments.year, arguments.only or (), progress)
    print(*_fleet_lines(drafted.stations), *_file_lines(drafted), sep="\n")
    for warning in drafted.findings.of(Severity.WARNING):
        print(f"warning: {warning}")
    print("", *_doubt_lines(drafted), sep="\n")
    where = f"{arguments.inputs} --year {arguments.year}"
    print(f"Next: tnuos fetch {where}, for the units' output; then tnuos run {where}")
