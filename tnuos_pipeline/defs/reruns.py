"""Telling the store of a run that Dagster started, wherever its steps execute."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg

from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.store.reruns import Rerun

_RESULTS = dg.AssetKey("results")


@contextmanager
def noted_rerun(context: dg.AssetExecutionContext) -> Iterator[None]:
    """A run of only some assets never clears its note, so it leaves one only by failing."""
    year, run = ChargingYear.parse(context.partition_key), context.run
    rerun = Rerun(context.resources.workspace.store_root, year, run.run_id)
    chosen, steps = run.asset_selection, run.step_keys_to_execute
    if (chosen is None or _RESULTS in chosen) and (not steps or _RESULTS.path[0] in steps):
        rerun.begin()
    with rerun.noting_failure():
        yield
