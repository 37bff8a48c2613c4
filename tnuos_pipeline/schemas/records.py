"""A table's rows as typed records, for rules to work on."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import Enum
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

import polars as pl

from tnuos_pipeline.domain.years import ChargingYear

Record = TypeVar("Record")


@dataclass(frozen=True)
class Placed:
    """A row of an input table, which knows where it came from."""

    source_file: str
    source_row: int | None

    @property
    def place(self) -> dict[str, Any]:
        """As keywords for a finding."""
        station = getattr(self, "station", None)
        return {"station": station, "file": self.source_file, "row": self.source_row}


@cache
def _readers(record: Any) -> dict[str, Callable[[Any], Any] | None]:
    hints, readers = get_type_hints(record), dict[str, Callable[[Any], Any] | None]()
    for field in fields(record):
        kind = next(iter(get_args(hints[field.name])), hints[field.name])
        enum = isinstance(kind, type) and issubclass(kind, Enum)
        readers[field.name] = ChargingYear.parse if kind is ChargingYear else kind if enum else None
    return readers


def records(frame: pl.DataFrame, record: type[Record]) -> list[Record]:
    """`record` is a dataclass whose fields are columns."""
    columns = (
        [None if value is None else read(value) for value in frame[name]]
        if read
        else frame[name].to_list()
        for name, read in _readers(record).items()  # type: ignore[arg-type]
    )
    return [record(*values) for values in zip(*columns, strict=True)]


def records_by(frame: pl.DataFrame, record: type[Record], *columns: str) -> dict[Any, list[Record]]:
    """Grouped by one column's value, or by a tuple of several, in their own order."""
    keys = frame[columns[0]].to_list() if len(columns) == 1 else frame.select(columns).rows()
    groups: dict[Any, list[Record]] = {}
    for key, each in zip(keys, records(frame, record), strict=True):
        groups.setdefault(key, []).append(each)
    return groups
