"""Where a publication's figures differ from the same year worked out again."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.schemas.table import Column, Kind, Table
from tnuos_pipeline.schemas.workings import TEC_PERIODS
from tnuos_pipeline.store.results import Results

_FIGURES = (Kind.MONEY, Kind.FRACTION, Kind.NUMBER)


@dataclass(frozen=True)
class Difference:
    table: Table
    column: Column | None
    """None for a row that only one side has."""
    subject: str
    """The station, or for a table without stations the start of its key."""

    def is_in(self, *places: str) -> bool:
        """Each place is a table's name, or `table.column`."""
        column = self.column and f"{self.table.name}.{self.column.name}"
        return self.table.name in places or column in places


def _moved(column: Column) -> pl.Expr:
    """Money by a penny, or anything else in the seventh decimal."""
    then, now = pl.col(column.name), pl.col(f"{column.name}_right")
    tolerance = 0.004 if column.kind is Kind.MONEY else 1e-7 * then.abs().clip(1)
    return ((then - now).abs() > tolerance).fill_null(then.is_null() != now.is_null())


def _in_table(table: Table, sealed: pl.DataFrame, again: pl.DataFrame) -> Iterator[Difference]:
    figures = [c for c in table.columns if c.kind in _FIGURES and c.name in sealed]
    keys = [name for name in table.key if name in sealed]
    if not (figures and keys):
        return
    if table is TEC_PERIODS:  # Releases split a spell at one level in different places.
        level = pl.struct("station", *(column.name for column in figures))
        sealed, again = (
            f.sort(keys).filter(level.ne_missing(level.shift())) for f in (sealed, again)
        )
    subject = "station" if "station" in keys else keys[0]
    for one, other in ((sealed, again), (again, sealed)):
        alone = one.join(other, on=keys, how="anti", nulls_equal=True)
        yield from (Difference(table, None, str(name)) for name in alone[subject].unique())
    both = sealed.join(again, on=keys, nulls_equal=True)
    for column in figures:
        names = both.filter(_moved(column))[subject].unique()
        yield from (Difference(table, column, str(name)) for name in names)


def differences(published: Results, again: Mapping[Table, pl.DataFrame]) -> list[Difference]:
    """Only in the tables and columns that the publication has."""
    return [
        difference
        for table, frame in again.items()
        if published.has(table)
        for difference in _in_table(table, published.stored(table), frame)
    ]
