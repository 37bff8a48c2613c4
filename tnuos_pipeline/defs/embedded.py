"""Running the annual job in this process, on the Dagster instance inside the store."""

import sqlite3
import uuid

import dagster as dg
from sqlalchemy.exc import DBAPIError

from tnuos_pipeline.defs.assets import ASSETS
from tnuos_pipeline.defs.event_log import connections_kept_open
from tnuos_pipeline.defs.history import DEFINITIONS, dagster_home
from tnuos_pipeline.defs.jobs import ANNUAL_JOB, PURPOSE_TAG, annual_charges
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline.workspace import Workspace
from tnuos_pipeline.store.results import Results

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
# Dagster would pass our output through a file and `tail`, and the bars would lose their terminal.
_NO_CAPTURE = {
    "compute_logs": {
        "module": "dagster.core.storage.noop_compute_log_manager",
        "class": "NoOpComputeLogManager",
    }
}
_FROM_COMMAND = {PURPOSE_TAG: "command_line"}
# The web interface lists under a job only the runs that name the place where it found the job.
_UNDER_THE_JOB = {
    ".dagster/repository": f"__repository__@{DEFINITIONS}",
    "dagster/partition_set": f"{ANNUAL_JOB}_partition_set",
}
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _close_killed_runs(instance: dg.DagsterInstance, year: ChargingYear) -> None:
    """Call with the year's lock held, so that no live run from the command line can match."""
    unfinished = dg.RunsFilter(
        statuses=[dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED],
        tags={**_FROM_COMMAND, "dagster/partition": year.slug},
    )
    for run in instance.get_runs(unfinished):
        instance.report_run_failed(run, "The process ended before the run did.")


def _execute(workspace: Workspace, year: ChargingYear) -> None:
    definitions = dg.Definitions(ASSETS, jobs=[annual_charges], resources={"workspace": workspace})
    with (
        dagster_home(workspace.store) as home,
        dg.DagsterInstance.local_temp(str(home), _NO_CAPTURE) as instance,
        connections_kept_open(instance),
    ):
        _close_killed_runs(instance, year)
        definitions.resolve_job_def(ANNUAL_JOB).execute_in_process(
            instance=instance,
            partition_key=year.slug,
            run_config=_QUIET,
            tags=_FROM_COMMAND | _UNDER_THE_JOB,
        )


def materialise(workspace: Workspace, year: ChargingYear) -> tuple[Results, list[str]]:
    """The results, and any warnings about the store.

    Raises every fault in the inputs, not only those of the step that failed.
    """
    store = workspace.store
    parameters_for(year)  # A year with no partition is a fault to report before Dagster sees it.
    try:
        with store.lock(f"run-{year.slug}"):
            try:
                _execute(workspace, year)
            except DBAPIError as error:
                if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF not in _DAMAGED:
                    raise
                aside = store.dagster_home.with_name(f"dagster-damaged-{uuid.uuid4().hex[:8]}")
                store.dagster_home.rename(aside)
                workspace.progress.say(f"Dagster's run history was damaged, and is now in {aside}")
                _execute(workspace, year)
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except DBAPIError as error:
        raise OSError(f"Dagster's run history cannot be written: {error.orig}") from error
    except (dg.Failure, dg.DagsterError) as error:
        if isinstance(error, dg.Failure) or not isinstance(error.__cause__, OSError):
            found = workspace.year_run(year).findings()
            found.extend(getattr(error.__cause__, "faults", []))
            found.raise_errors()
        raise error.__cause__ or error from None
    assert workspace.written
    return workspace.written
