"""`tnuos.duckdb`: every year's result tables, the days behind them, and the views in `sql/`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import duckdb

from tnuos_pipeline.domain.bundled import SQL
from tnuos_pipeline.schemas.catalogue import RESULT_TABLES
from tnuos_pipeline.schemas.table import Row, Table
from tnuos_pipeline.store import sql
from tnuos_pipeline.store.atomic import flush
from tnuos_pipeline.store.days import latest_days
from tnuos_pipeline.store.days_database import begin_with_days
from tnuos_pipeline.store.results import Results, parquet_name

_RUN_COLUMNS = ("charging_year", "billed_method", "product_version", "created_at", "year_digest")
_SOURCE_COLUMNS = ("table_name", "data_year", "charging_year")


def _load(db: duckdb.DuckDBPyConnection, tables: Iterable[Table], folders: Sequence[Path]) -> None:
    """An earlier release's results may lack a table, or a column, which is then blank."""
    for table in tables:
        db.execute(sql.create_table(table, "charging_year"))
        paths = (folder / parquet_name(table) for folder in folders)
        sql.insert(db, table, list(filter(Path.exists, paths)))


def _load_text(
    db: duckdb.DuckDBPyConnection, name: str, columns: Sequence[str], rows: Iterable[Iterable[str]]
) -> None:
    db.execute(f"CREATE TABLE {name} ({', '.join(f'{column} TEXT' for column in columns)})")
    if values := ", ".join(f"({', '.join(map(sql.quoted, row))})" for row in rows):
        db.execute(f"INSERT INTO {name} VALUES {values}")


def _runs(every: Sequence[Results]) -> list[tuple[str, ...]]:
    return [tuple(results.manifest[name] for name in _RUN_COLUMNS) for results in every]


def database_holds(path: Path, every: Sequence[Results]) -> bool:
    try:
        with duckdb.connect(path, read_only=True, config={**sql.OFFLINE}) as db:
            return db.execute("FROM runs ORDER BY charging_year").fetchall() == _runs(every)
    except duckdb.Error:
        return False


def build_database(path: Path, every: Sequence[Results], cache: Path) -> None:
    """`path` must be new: a writer would lock out any reader of the real file."""
    days = latest_days(every)
    begin_with_days(path, days, cache)
    sources = sorted((d.table.name, str(d.data_year), str(run.year)) for d, run in days.items())
    with sql.writing(path) as db:
        _load(db, RESULT_TABLES, [results.folder for results in every])
        _load_text(db, "runs", _RUN_COLUMNS, _runs(every))
        _load_text(db, "daily_sources", _SOURCE_COLUMNS, sources)
        for query in sorted(SQL.glob("*.sql")):
            db.execute(f"CREATE VIEW {query.stem} AS {query.read_text(encoding='utf-8')}")
    flush(path)


def replace_database(new: Path, target: Path) -> None:
    """A log that someone's changes left belongs to the old file, and would ruin the new one."""
    for log in target.parent.glob(f"{target.name}.wal*"):
        log.unlink(missing_ok=True)
    new.replace(target)


def run_queries(folder: Path, tables: Iterable[Table], *names: str) -> dict[str, list[Row]]:
    """The named queries of `sql/`, on one year's tables."""
    answers = {}
    with duckdb.connect(config={**sql.OFFLINE}) as db:
        _load(db, tables, [folder])
        for name in names:
            rows = db.execute((SQL / f"{name}.sql").read_text(encoding="utf-8")).fetchall()
            columns = [column[0] for column in db.description]
            answers[name] = [dict(zip(columns, row, strict=True)) for row in rows]
    return answers
