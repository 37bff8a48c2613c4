"""`tnuos.duckdb`: every year's result tables, and the views in `sql/`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import duckdb

from tnuos_pipeline.domain.bundled import SQL
from tnuos_pipeline.schemas.catalogue import RESULT_TABLES
from tnuos_pipeline.schemas.table import Kind, Row, Table
from tnuos_pipeline.store.atomic import flush
from tnuos_pipeline.store.results import Results, parquet_name

_RUN_COLUMNS = ("charging_year", "billed_method", "product_version", "created_at", "year_digest")
_OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}


def _load(db: duckdb.DuckDBPyConnection, tables: Iterable[Table], folders: Sequence[Path]) -> None:
    for table in tables:
        # Money is exact in SQL, so that a sum is right to the penny.
        money = [
            f"{c.name}::DECIMAL(18, 2) AS {c.name}" for c in table.columns if c.kind is Kind.MONEY
        ]
        columns = f"* REPLACE ({', '.join(money)})" if money else "*"
        paths = [_literal(folder / parquet_name(table)) for folder in folders]
        db.execute(
            f"CREATE TABLE {table.name} AS SELECT {columns} "
            f"FROM read_parquet([{', '.join(paths)}], "
            "hive_partitioning = false, union_by_name = true)"
        )


def _literal(path: Path) -> str:
    """A path as SQL text that matches only itself: DuckDB reads brackets and stars as patterns."""
    escaped = "".join(f"[{each}]" if each in "[*?" else each for each in str(path))
    return _quoted(escaped)


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _runs(every: Sequence[Results]) -> list[tuple[str, ...]]:
    return [tuple(results.manifest[name] for name in _RUN_COLUMNS) for results in every]


def database_holds(path: Path, every: Sequence[Results]) -> bool:
    try:
        with duckdb.connect(path, read_only=True, config={**_OFFLINE}) as db:
            return db.execute("FROM runs ORDER BY charging_year").fetchall() == _runs(every)
    except duckdb.Error:
        return False


def build_database(path: Path, every: Sequence[Results]) -> None:
    """`path` must be new: a writer would lock out any reader of the real file."""
    try:
        with duckdb.connect(path, config={**_OFFLINE, "default_block_size": "16384"}) as db:
            db.begin()
            _load(db, RESULT_TABLES, [results.folder for results in every])
            db.execute(f"CREATE TABLE runs ({', '.join(f'{c} TEXT' for c in _RUN_COLUMNS)})")
            for run in _runs(every):
                # Binding a parameter would import pandas, where it is installed.
                db.execute(f"INSERT INTO runs VALUES ({', '.join(map(_quoted, run))})")
            for query in sorted(SQL.glob("*.sql")):
                db.execute(f"CREATE VIEW {query.stem} AS {query.read_text(encoding='utf-8')}")
            db.commit()
            db.execute("CHECKPOINT")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(str(error)) from error
    flush(path)


def run_queries(folder: Path, tables: Iterable[Table], *names: str) -> dict[str, list[Row]]:
    """The named queries of `sql/`, on one year's tables."""
    answers = {}
    with duckdb.connect(config={**_OFFLINE}) as db:
        _load(db, tables, [folder])
        for name in names:
            rows = db.execute((SQL / f"{name}.sql").read_text(encoding="utf-8")).fetchall()
            columns = [column[0] for column in db.description]
            answers[name] = [dict(zip(columns, row, strict=True)) for row in rows]
    return answers
