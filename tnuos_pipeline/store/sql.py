"""Putting Parquet files and text into DuckDB's SQL."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
import polars as pl

from tnuos_pipeline.schemas.table import Column, Kind, Table
from tnuos_pipeline.store.aliases import plain_alias

OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
# Many tools embed DuckDB 1.x, which cannot open the format that 2.0 writes by default.
_OLD_FORMAT = {"storage_compatibility_version": "v1.0.0"}
_NOT_IN_A_DATABASE_PATH = frozenset("?\\") - {os.sep}
_TYPES = {pl.String: "TEXT", pl.Date: "DATE", pl.Boolean: "BOOLEAN", pl.Int64: "BIGINT"}


def quoted(text: object) -> str:
    """In place of a bound parameter, which would import pandas wherever it is installed."""
    return "'" + str(text).replace("'", "''") + "'"


def insert(db: duckdb.DuckDBPyConnection, table: Table, paths: Sequence[Path]) -> None:
    """The rows of Parquet files. A column that a file lacks is blank."""
    with ExitStack() as links:
        plain = [links.enter_context(plain_alias(path.parent)) / path.name for path in paths]
        if files := ", ".join(map(quoted, plain)):
            db.execute(
                f"INSERT INTO {table.name} BY NAME "
                f"FROM read_parquet([{files}], hive_partitioning = false, union_by_name = true)"
            )


def _sql_type(column: Column) -> str:
    # Money is exact in SQL, so that a sum is right to the penny.
    if column.kind is Kind.MONEY:
        return "DECIMAL(18, 2)"
    return _TYPES.get(type(column.dtype), "DOUBLE")


def create_table(table: Table, year_column: str) -> str:
    types = {year_column: "TEXT"} | {column.name: _sql_type(column) for column in table.columns}
    columns = ", ".join(f'"{name}" {kind}' for name, kind in types.items())
    return f"CREATE TABLE IF NOT EXISTS {table.name} ({columns})"


@contextmanager
def _openable(path: Path) -> Iterator[Path]:
    """DuckDB resolves links, then misreads a ? or a backslash, so such a file is worked aside."""
    if _NOT_IN_A_DATABASE_PATH.isdisjoint(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="tnuos-") as temporary:
        copy = Path(temporary, path.name)
        if path.exists():
            shutil.copyfile(path, copy)
        yield copy
        shutil.copyfile(copy, path)


@contextmanager
def writing(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """One transaction, which ends with everything in the file and nothing in its log."""
    try:
        with _openable(path) as file, duckdb.connect(file, config={**OFFLINE, **_OLD_FORMAT}) as db:
            db.begin()
            yield db
            db.commit()
            db.execute("CHECKPOINT")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(str(error)) from error
