"""What a stage is handed for one of its reads."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.domain.years import ChargingYear


@dataclass(frozen=True)
class Handed:
    key: object
    """Changes whenever the value does."""
    value: Callable[[], object]
    """Called only if the stage's tables are not in the cache."""

    @classmethod
    def plain(cls, value: object) -> "Handed":
        return cls(value, lambda: value)


def values_of(handed: Mapping[str, Handed]) -> dict[str, object]:
    return {name: each.value() for name, each in handed.items()}


def without(faulty: Set[str], frame: pl.DataFrame) -> pl.DataFrame:
    """Less the rows of stations that are already at fault, given by their name keys."""
    if not faulty or "station" not in frame:
        return frame
    dropped = [name for name in frame["station"].drop_nulls().unique() if name_key(name) in faulty]
    return frame.filter(~pl.col("station").is_in(dropped).fill_null(False))


class OneYearAtATime(Mapping[ChargingYear, pl.DataFrame]):
    """Loads a year when asked, so that a very large fleet need not hold five."""

    def __init__(
        self, years: Sequence[ChargingYear], load: Callable[[ChargingYear], pl.DataFrame]
    ) -> None:
        self._years, self._load = years, load

    def __getitem__(self, year: ChargingYear) -> pl.DataFrame:
        if year not in self._years:
            raise KeyError(year)
        return self._load(year)

    def __iter__(self) -> Iterator[ChargingYear]:
        return iter(self._years)

    def __len__(self) -> int:
        return len(self._years)
