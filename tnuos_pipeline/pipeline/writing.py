"""Writing a year's results. They are built aside, and swapped in only when whole."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from tnuos_pipeline import __version__
from tnuos_pipeline.domain.bundled import product_fingerprint
from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.reports.html import write_pages
from tnuos_pipeline.reports.workbook import workbook_bytes
from tnuos_pipeline.schemas.catalogue import RESULT_TABLES
from tnuos_pipeline.schemas.output import DAILY_OUTPUT, DAILY_PEAKS
from tnuos_pipeline.schemas.stage import Step
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.store import days
from tnuos_pipeline.store.atomic import flush, replace_folder
from tnuos_pipeline.store.bundles import CacheMissError, open_bundle, write_bundle
from tnuos_pipeline.store.database import build_database, database_holds, replace_database
from tnuos_pipeline.store.hashes import sha256_of
from tnuos_pipeline.store.layout import FORMAT_VERSION, Store
from tnuos_pipeline.store.other_programs import naming_open_files
from tnuos_pipeline.store.reruns import clear_reruns
from tnuos_pipeline.store.results import (
    MANIFEST,
    Results,
    checksums,
    write_json,
    write_parquet,
    write_tables,
)

STEPS = "Steps"
"""The task that the engine counts a run's steps under. Writing is the last of them."""


def result_tables(run: YearRun) -> dict[Table, pl.DataFrame]:
    """Raises every fault in the inputs, and every failed check."""
    run.findings().raise_errors()
    return {table: run.table(table) for table in RESULT_TABLES}


def _manifest(run: YearRun) -> dict[str, Any]:
    settings = {key: value for key, value in vars(run.settings).items() if not key.endswith("_url")}
    return {
        "format_version": FORMAT_VERSION,
        "product_version": __version__,
        "product_fingerprint": product_fingerprint(),
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "created_ns": time.time_ns(),
        "charging_year": str(run.year),
        "price_control": run.parameters.price_control,
        "billed_method": run.billed,
        "method_override": run.method,
        "settings": settings,
        "synthetic_example": run.inputs.is_example,
        "held_publications": run.holds.names,
        "year_digest": run.digest,
        "inputs": {
            label: {"sha256": each.sha256, "bytes": each.size}
            for label, each in run.inputs.prints.items()
        },
    }


def cached_workbook(run: YearRun) -> bytes:
    """Cached like a stage, so that another process can make it while this one writes the report."""
    with run.cache_entry("workbook") as path:
        with suppress(CacheMissError), open_bundle(path, run.key) as bundle:
            return bundle["workbook"].tobytes()
        content = workbook_bytes(Results(path.parent, _manifest(run), result_tables(run)))
        with run.store.scratch() as scratch:
            write_bundle(
                path, scratch, run.key, None, arrays={"workbook": np.frombuffer(content, np.uint8)}
            )
        return content


def _write_documents(run: YearRun, draft: Results) -> None:
    write_pages(draft)
    (draft.folder / "charges.xlsx").write_bytes(cached_workbook(run))


def _reused(earlier: Path, name: str, key: str, path: Path) -> bool:
    """Copies a file of the year's last results, if it is whole and rests on the same data."""
    with suppress(InputError, OSError):
        results = Results.load(earlier)
        if days.day_keys(results).get(name) == key:
            shutil.copyfile(earlier / name, path)
            return bool(sha256_of(path) == results.manifest["outputs"][name])
    return False


def _write_days(run: YearRun, folder: Path) -> dict[str, str]:
    """The key of each file. One data year is in memory at a time."""
    (folder / days.FOLDER).mkdir()
    history = (days.Days(DAILY_OUTPUT, year) for year in run.history_years())
    keys = {}
    for each in (*history, days.Days(DAILY_PEAKS, run.year)):
        key, path = run.data_years.key(each.data_year), folder / each.name
        if not _reused(run.store.results(run.year), each.name, key, path):
            frame = run.data_years.outcome(each.data_year).tables[each.table]
            write_parquet(path, frame, "data_year", each.data_year)
        keys[each.name] = key
    return keys


def _sound_years(store: Store, warnings: list[str], but: Path | None = None) -> list[Results]:
    sound = []
    for year in store.years():
        if store.results(year) != but:
            with suppress(InputError):
                results = Results.load(store.results(year))
                if not results.altered(("parquet/", days.FOLDER)):
                    sound.append(results)
                    continue
            warnings.append(
                f"{year}'s results are damaged, so tnuos.duckdb lacks them: run it again."
            )
    return sound


def _move_database(draft: Path, store: Store, warnings: list[str]) -> None:
    try:
        replace_database(draft, store.database)
    except PermissionError:  # Windows will not replace a file that is open.
        warnings.append(
            "tnuos.duckdb is open elsewhere, so is not updated: close it and run again."
        )


def write_results(run: YearRun) -> tuple[Results, list[str]]:
    """The results, and any warnings about the DuckDB file."""
    tables, manifest, store, warnings = result_tables(run), _manifest(run), run.store, list[str]()
    target = store.results(run.year)
    run.inputs.progress.count(STEPS, len(Step), len(Step) + 1)
    with store.scratch() as scratch, ThreadPoolExecutor(1) as beside:
        draft = Results(scratch / "results", manifest, tables)
        write_tables(draft.folder, run.year, tables)
        # These are Python's work, and the days and database are Polars' and DuckDB's.
        documents = beside.submit(_write_documents, run, draft)
        manifest["days"] = _write_days(run, draft.folder)
        with store.lock("results"):
            every = sorted(
                [draft, *_sound_years(store, warnings, but=target)], key=lambda r: r.year
            )
            build_database(scratch / "tnuos.duckdb", every, store.cache)
            documents.result()
            manifest["outputs"] = checksums(draft.folder)
            write_json(draft.folder / MANIFEST, manifest)
            flush(draft.folder)
            run.inputs.require_unchanged()
            store.migrate()
            with naming_open_files():
                replace_folder(draft.folder, target)
            clear_reruns(store, run.year)
            _move_database(scratch / "tnuos.duckdb", store, warnings)
    return Results(target, manifest, tables), warnings


def refresh_database(store: Store) -> list[str]:
    """Rebuild the DuckDB file if it is missing, damaged or behind the results."""
    warnings: list[str] = []
    with store.lock("results"), store.scratch() as scratch:
        every = _sound_years(store, warnings)
        if every and not database_holds(store.database, every):
            build_database(scratch / "tnuos.duckdb", every, store.cache)
            _move_database(scratch / "tnuos.duckdb", store, warnings)
    return warnings


def is_up_to_date(run: YearRun) -> bool:
    try:
        results = Results.load(run.store.results(run.year))
    except InputError:
        return False
    return bool(results.manifest["year_digest"] == run.digest) and not results.altered()
