"""One asset for each table, made a stage at a time, each behind its blocking checks."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
import polars as pl

from tnuos_pipeline.defs import lineage
from tnuos_pipeline.defs.metadata import definition_metadata, run_metadata
from tnuos_pipeline.defs.partitions import YEARS
from tnuos_pipeline.domain.findings import Findings, InputError
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline import stages
from tnuos_pipeline.pipeline.outcome import SCHEMA_CHECK, Outcome
from tnuos_pipeline.pipeline.workspace import Workspace
from tnuos_pipeline.pipeline.writing import write_results
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.schemas.charges import FINDINGS, METHOD_IMPACT, RECONCILIATION
from tnuos_pipeline.schemas.identities import IDENTITIES
from tnuos_pipeline.schemas.output import DAILY_OUTPUT
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.store.bundles import content_digest

# Checks for each partition, and column lineage, are previews in the pinned version of Dagster.
warnings.filterwarnings("ignore", category=dg.PreviewWarning)
warnings.filterwarnings("ignore", category=dg.BetaWarning)

DATA_VERSION_TAG = "dagster/data_version"
RESULTS = "results"
_NEEDS = {"workspace"}


@contextmanager
def _faults_as_failure() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise dg.Failure(str(error), allow_retries=False) from error


def _checks(table: Table) -> Iterator[dg.AssetCheckSpec]:
    described = {SCHEMA_CHECK: "The table fits its pandera model."}
    if identity := IDENTITIES.get(table):
        described[identity.name] = identity.description
    for name, description in described.items():
        yield dg.AssetCheckSpec(
            name, asset=table.name, description=description, blocking=True, partitions_def=YEARS
        )


def _materialised(
    table: Table, frame: pl.DataFrame, outcome: Outcome, version: str | None
) -> dg.MaterializeResult[None]:
    return dg.MaterializeResult(
        asset_key=table.name,
        metadata=run_metadata(table, frame),
        data_version=dg.DataVersion(version or content_digest(frame)),
        check_results=[
            dg.AssetCheckResult(
                asset_key=table.name, check_name=name, passed=not failure, description=failure
            )
            for name, failure in outcome.checks[table.name].items()
        ],
    )


def _record_history(context: dg.AssetExecutionContext, run: YearRun) -> None:
    """A run makes the data years that it rests on, so their partitions are recorded too."""
    for year in run.history_years():
        version = run.data_years.key(year)
        only = dg.AssetRecordsFilter(dg.AssetKey(DAILY_OUTPUT.name), asset_partitions=[year.slug])
        latest = context.instance.fetch_materializations(only, limit=1).records
        recorded = latest and latest[0].asset_materialization
        if recorded and (recorded.tags or {}).get(DATA_VERSION_TAG) == version:
            continue
        outcome = run.data_years.outcome(year)
        if outcome.faults:
            continue
        for table, frame in outcome.tables.items():
            context.log_event(
                dg.AssetMaterialization(
                    table.name,
                    partition=year.slug,
                    metadata=run_metadata(table, frame),
                    tags={DATA_VERSION_TAG: version},
                )
            )


def _stage_assets(stage: stages.Stage) -> dg.AssetsDefinition:
    specs = [
        dg.AssetSpec(
            table.name,
            description=table.description,
            deps=lineage.dependencies(table),
            group_name=lineage.GROUPS[stage],
            partitions_def=YEARS,
            metadata=definition_metadata(table),
        )
        for table in stage.gives
    ]
    checks = [check for table in stage.gives for check in _checks(table)]

    @dg.multi_asset(
        name=stage.name,
        specs=specs,
        check_specs=checks,
        required_resource_keys=_NEEDS,
        can_subset=True,
    )
    def assets(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        workspace: Workspace = context.resources.workspace
        workspace.progress.say(stage.title)
        year, version = ChargingYear.parse(context.partition_key), None
        with _faults_as_failure():
            if stage is stages.HALF_HOURLY:
                data_years = workspace.data_years(year)
                outcome, version = data_years.outcome(year), data_years.key(year)
                if workspace.is_charged(year):
                    _record_history(context, workspace.year_run(year))
            else:
                run = workspace.year_run(year)
                outcome = run.outcome(stage)
                earlier = [each for near in stage.upstream for each in run.outcome(near).faults]
                Findings(earlier).raise_errors()
            outcome.findings.raise_errors()
        for table in stage.gives:
            if dg.AssetKey(table.name) in context.selected_asset_keys:
                yield _materialised(table, outcome.tables[table], outcome, version)

    return assets


@dg.asset(
    name=RESULTS,
    description="The year's CSVs, report, workbook and manifest, and the DuckDB file.",
    deps=[table.name for table in (RECONCILIATION, METHOD_IMPACT, FINDINGS)],
    group_name="results",
    partitions_def=YEARS,
    required_resource_keys=_NEEDS,
)
def results(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
    workspace: Workspace = context.resources.workspace
    workspace.progress.say("Results, report and workbook")
    with _faults_as_failure():
        run = workspace.year_run(ChargingYear.parse(context.partition_key))
        workspace.written = written, store_warnings = write_results(run)
    for warning in store_warnings:
        context.log.warning(warning)
    findings = written(FINDINGS)
    return dg.MaterializeResult(
        data_version=dg.DataVersion(run.digest),
        metadata={
            "folder": dg.MetadataValue.path(written.folder),
            "billed method": str(run.billed),
            "warnings": findings.filter(severity="warning").height,
        },
    )


SOURCE_ASSETS = [
    dg.AssetSpec(name, description=description, group_name="input_files")
    for name, (description, _) in lineage.SOURCES.items()
]
ASSETS: list[dg.AssetSpec | dg.AssetsDefinition] = [
    *SOURCE_ASSETS,
    *map(_stage_assets, stages.STAGES),
    results,
]
