"""`tnuos check`"""

from argparse import Namespace

import polars as pl

from tnuos_pipeline.cli.progress import Lines
from tnuos_pipeline.domain.findings import Severity
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.pipeline import graph
from tnuos_pipeline.pipeline.workspace import Workspace
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.reports.terminal import aligned
from tnuos_pipeline.rules.load_factors.yearly_sums import operating_days
from tnuos_pipeline.rules.negative_tariffs.winter import winter_coverage
from tnuos_pipeline.schemas.output import DAILY_OUTPUT, DAILY_PEAKS
from tnuos_pipeline.schemas.stage import Step
from tnuos_pipeline.schemas.workings import FLEET, TEC_PERIODS


def _percent(covered: int, operating: int) -> str:
    # Rounded down, so that 100% means no gap at all.
    return f"{covered * 1000 // operating / 10:.1f}%" if operating else "-"


def _print_coverage(run: YearRun) -> None:
    if not run.outcome(graph.STAGE_OF[FLEET]).tables:
        return
    fleet, periods = run.table(FLEET), run.table(TEC_PERIODS)
    columns: list[dict[str, str]] = []
    for year in run.year.history:
        days = operating_days(run.data_years.outcome(year).tables[DAILY_OUTPUT], fleet, periods)
        sums = (
            days.unique(["station", "settlement_date"])
            .group_by("station")
            .agg(pl.sum("covered_periods", "periods"))
        )
        columns.append({name: _percent(have, whole) for name, have, whole in sums.collect().rows()})
    winter = winter_coverage(run.table(DAILY_PEAKS), fleet, periods)
    columns.append({name: _percent(have, have + lack) for name, (have, lack) in winter.items()})
    print("\nOperating periods that have data (- is not operating; a given ALF needs none):")
    header = ("Station", *map(str, run.year.history), f"Winter {run.year}")
    print(
        aligned(header, ((name, *(c.get(name, "-") for c in columns)) for name in fleet["station"]))
    )


def _print_layouts(run: YearRun) -> None:
    layouts: dict[str, list[int]] = {}
    for each, summary in run.data_years.summaries.items():
        if summary.layouts:
            layouts.setdefault(
                f"{each.reading.folder}/ as {', '.join(summary.layouts)}", []
            ).append(summary.rows)
    for name, rows in layouts.items():
        print(f"Read {counted(sum(rows), 'row')} in {counted(len(rows), 'file')} of {name}.")


def check(arguments: Namespace) -> None:
    workspace = Workspace(arguments.inputs, arguments.store, progress=Lines())
    run = workspace.year_run(arguments.year or workspace.default_year())
    print(f"Checking the inputs for {run.year}")
    found = run.findings(
        *(t for t, stage in graph.STAGE_OF.items() if stage.step not in (Step.BILLS, Step.FINDINGS))
    )
    _print_layouts(run)
    _print_coverage(run)
    print()
    for warning in found.of(Severity.WARNING):
        print(f"warning: {warning}")
    found.raise_errors()
    print(f"No faults; {counted(len(found.of(Severity.WARNING)), 'warning')}.")
