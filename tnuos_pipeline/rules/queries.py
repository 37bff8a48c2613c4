"""Runs the rules that are written as queries, in `sql/rules/`."""

from functools import cache
from typing import TYPE_CHECKING, Any

import polars as pl

from tnuos_pipeline.domain.bundled import SQL
from tnuos_pipeline.schemas.table import Table

if TYPE_CHECKING:
    import duckdb

# One thread adds in one order, so that the same inputs always give the same last digit.
_CONFIG = {"threads": 1, "autoinstall_known_extensions": False, "autoload_known_extensions": False}


class _Stream:
    """Given a Polars frame itself, DuckDB would ask for PyArrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self._frame.__arrow_c_stream__(requested_schema)


@cache
def _database() -> "duckdb.DuckDBPyConnection":
    import duckdb  # Kept off the path of `quote`.

    return duckdb.connect(config={**_CONFIG})


def _text(name: str) -> str:
    return (SQL / "rules" / f"{name}.sql").read_text(encoding="utf-8")


def query(name: str, gives: Table, *views: str, **tables: pl.DataFrame) -> pl.DataFrame:
    """The named query on these tables. `views` are other queries that it selects from."""
    with _database().cursor() as db:
        for table, frame in tables.items():
            db.register(table, _Stream(frame))
        for view in views:
            db.execute(f"CREATE TEMPORARY VIEW {view} AS {_text(view)}")
        return gives.conform(pl.DataFrame(db.sql(_text(name))))
