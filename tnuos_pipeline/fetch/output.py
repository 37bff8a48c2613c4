"""Brings the listed units' B1610 and PN up to date, and says what is still missing."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock

import polars as pl

from tnuos_pipeline.domain.findings import Finding, Findings, InputError
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.domain.progress import Progress
from tnuos_pipeline.fetch.datasets import GRID_UNIT, PN, UNIT
from tnuos_pipeline.fetch.elexon import Insights
from tnuos_pipeline.fetch.gaps import Gap, gaps_in, report
from tnuos_pipeline.fetch.ledger import DAYS_IN_VAIN, REST, Ledger
from tnuos_pipeline.fetch.needs import Needs
from tnuos_pipeline.fetch.plan import Holding, Request, holdings, request_for
from tnuos_pipeline.fetch.threads import as_finished
from tnuos_pipeline.fetch.unit_rows import best_of, by_stem, identified, owner

AT_ONCE = 4
_CHECKING, _DOWNLOADING = "Checking the months here", "Downloading B1610 and PN"


@dataclass(frozen=True)
class _Outcome:
    request: Request
    gaps: list[Gap]
    """All that the file still has, asked for or not."""
    found: Findings
    row_count: int = 0


class _Months:
    """Several threads download, but one at a time merges and saves, which bounds the memory."""

    def __init__(self, insights: Insights, needs: Needs) -> None:
        self._insights, self._needs, self._saving = insights, needs, Lock()

    def fetch(self, request: Request) -> _Outcome:
        file = request.holding.file
        in_doubt = file.dataset is PN and file.settled
        download = self._insights.rows_by_halves if in_doubt else self._insights.rows
        try:
            answer = download(file.dataset, request.days, request.units)
            with self._saving:
                return self._keep(request, answer)
        except InputError as error:
            return _Outcome(request, request.holding.gaps, Findings(error.faults))

    def _usable(self, request: Request, answer: pl.DataFrame, found: Findings) -> pl.DataFrame:
        file, ids = request.holding.file, self._needs.elexon_ids
        url = self._insights.address(file.dataset)
        answer = identified(answer, by_stem(request.units, ids))
        asked_for = owner(request.units, ids).is_not_null()
        if others := sorted(set(answer.filter(~asked_for, pl.col(UNIT).is_null())[GRID_UNIT])):
            found.warn(
                "rows_not_matched",
                f"Rows for {listed(others)} have no Elexon id here, and are left out.",
                "If one is your unit, give it by that National Grid id in appendix_c.",
                file=url,
            )
        answer = answer.filter(asked_for)
        whole = answer.drop_nulls(file.dataset.figures)
        if whole.height < answer.height:
            cause = "Some records had no figure, and are left as gaps."
            found.warn("records_without_figures", cause, file=url)
        return whole

    def _keep(self, request: Request, answer: pl.DataFrame) -> _Outcome:
        holding, file, ids = request.holding, request.holding.file, self._needs.elexon_ids
        found, held = Findings(), file.rows(ids)
        answer = self._usable(request, answer, found)
        rows, refused = file.sound(best_of(file.dataset, held, answer), request.units, ids)
        for unit, cause in refused.items():
            found.error(
                f"The service answered, but not with rows that a run could read for {unit}: "
                f"{cause}",
                "Nothing was saved from them. Fetch again later, or tell Elexon.",
                file=self._insights.address(file.dataset),
            )
        if refused:
            rows = pl.concat([rows, held.filter(owner(list(refused), ids).is_not_null())])
        if answer.height or not file.settled:
            replace(file, settled=file.month[1] <= self._needs.last_day_due).save(rows)
        due = self._needs.due(file.month)
        gaps = gaps_in(file, rows, {unit: due[unit] for unit in holding.units}, ids)
        return _Outcome(request, gaps, found, answer.height)


def _with_months(outcomes: Iterable[_Outcome]) -> Iterable[Finding]:
    """Each finding once, with every month that met it."""
    months: dict[Finding, dict[str, None]] = defaultdict(dict)
    for outcome in sorted(outcomes, key=lambda each: each.request.holding.file.name):
        for finding in outcome.found:
            months[finding][outcome.request.holding.file.name] = None
    for finding, names in months.items():
        yield replace(finding, cause=f"{', '.join(names)}: {finding.cause}")


def _download(months: _Months, requests: list[Request], progress: Progress) -> list[_Outcome]:
    if not requests:
        progress.say("there is no B1610 or PN to ask for")
        return []
    outcomes = []
    progress.count(_DOWNLOADING, 0, len(requests))
    for done, outcome in enumerate(as_finished(months.fetch, requests, AT_ONCE), 1):
        outcomes.append(outcome)
        request = outcome.request
        result = "failed" if outcome.found.errors else counted(outcome.row_count, "row")
        progress.say(
            f"[{done}/{len(requests)}] {request.holding.file.name}: {result} for "
            f"{counted(len(request.units), 'unit')}"
        )
        progress.count(_DOWNLOADING, done, len(requests))
    return outcomes


def _report_gaps(gaps: list[Gap], ledger: Ledger, found: Findings) -> None:
    report(
        (gap for gap in gaps if not ledger.is_resting(gap)),
        "download_incomplete",
        "The next fetch asks again. If a unit was not running then, or its id is wrong, correct "
        "its row in appendix_c.",
        str(ledger.path),
        found,
    )
    report(
        filter(ledger.is_resting, gaps),
        "download_empty",
        f"Elexon has not had these on {DAYS_IN_VAIN} different days, so they are asked for only "
        f"every {REST.days} days, or with --refresh. Check the ids and dates in appendix_c; B1610 "
        "is reported to begin in February 2019.",
        str(ledger.path),
        found,
    )


def fetch_output(
    root: Path, needs: Needs, insights: Insights, refresh: bool, progress: Progress, found: Findings
) -> None:
    months, ledger = list(needs.months()), Ledger(root, needs.today)
    held: list[Holding] = []
    for done, (dataset, month) in enumerate(months):
        progress.count(_CHECKING, done, len(months))
        with found.collecting():
            held += holdings(root, dataset, month, needs, found)
    progress.count(_CHECKING, len(months), len(months))
    requests = [request for each in held if (request := request_for(each, ledger, refresh))]
    outcomes = _download(_Months(insights, needs), requests, progress)
    found.extend(_with_months(outcomes))
    by_file = {each.file: each.gaps for each in held}
    by_file |= {each.request.holding.file: each.gaps for each in outcomes}
    gaps = [gap for each in by_file.values() for gap in each]
    answered = {
        gap
        for each in outcomes
        for gap in each.gaps
        if gap.unit in each.request.units and not each.found.errors
    }
    ledger.record(months, gaps, answered)
    _report_gaps(gaps, ledger, found)
    ledger.write()
