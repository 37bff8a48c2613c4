"""How a table is declared. Light to import: the pandera model is built in `validation`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import Any

import polars as pl

Row = dict[str, Any]


class Kind(Enum):
    TEXT = auto()
    UNIT_ID = auto()
    CHOICE = auto()
    YEAR = auto()
    DATE = auto()
    FLAG = auto()
    INTEGER = auto()
    NUMBER = auto()
    FRACTION = auto()
    MONEY = auto()


_DTYPES: dict[Kind, pl.DataType] = {
    Kind.DATE: pl.Date(),
    Kind.FLAG: pl.Boolean(),
    Kind.INTEGER: pl.Int64(),
    Kind.NUMBER: pl.Float64(),
    Kind.FRACTION: pl.Float64(),
    Kind.MONEY: pl.Float64(),
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    description: str
    optional: bool = False
    least: float | None = None
    most: float | None = None
    choices: type[StrEnum] | None = None
    default: Any = None
    aliases: tuple[str, ...] = ()
    made_from: tuple[str, ...] = ()
    """Column lineage, as `table.column`."""

    @property
    def dtype(self) -> pl.DataType:
        return _DTYPES.get(self.kind, pl.String())

    @property
    def or_blank(self) -> "Column":
        return replace(self, optional=True)

    def also(self, *aliases: str) -> "Column":
        return replace(self, aliases=self.aliases + aliases)

    def using(self, *columns: str) -> "Column":
        return replace(self, made_from=columns)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    result: bool = False
    """Whether a run writes it to its results."""

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.dtype for column in self.columns})

    def frame(self, rows: Iterable[Mapping[str, Any]] = ()) -> pl.DataFrame:
        """Rows as a typed frame. A key that a row lacks is blank; other keys are dropped."""
        held = list(rows)
        return pl.DataFrame(
            [
                pl.Series(column.name, _plain_values(column, held), dtype=column.dtype)
                for column in self.columns
            ]
        )

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.select(pl.col(column.name).cast(column.dtype) for column in self.columns)


Tables = Callable[[Table], pl.DataFrame]


def _plain_values(column: Column, rows: list[Mapping[str, Any]]) -> list[Any]:
    values = [row.get(column.name) for row in rows]
    if column.kind in (Kind.CHOICE, Kind.YEAR, Kind.TEXT):
        return [None if value is None else str(value) for value in values]
    return values


def rows_by(frame: pl.DataFrame, *columns: str) -> dict[Any, list[Row]]:
    """Rows grouped by one column's value, or by a tuple of several, in their own order."""
    groups: dict[Any, list[Row]] = {}
    for row in frame.iter_rows(named=True):
        key = row[columns[0]] if len(columns) == 1 else tuple(row[name] for name in columns)
        groups.setdefault(key, []).append(row)
    return groups


def row_by(frame: pl.DataFrame, *columns: str) -> dict[Any, Row]:
    """As `rows_by`, for columns that are a key."""
    return {key: rows[0] for key, rows in rows_by(frame, *columns).items()}
