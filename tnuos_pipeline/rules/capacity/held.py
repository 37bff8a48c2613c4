"""The TEC that stations hold in a year, as known at its end or part way through it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.records import records_by


@dataclass(frozen=True)
class TecPeriod:
    """A row of `tec_periods`."""

    first_day: date
    last_day: date
    tec_mw: float
    sttec_mw: float
    ldtec_mw: float


@dataclass(frozen=True)
class TecHeld:
    periods: Mapping[str, Sequence[TecPeriod]]
    until: date = date.max
    """Later days are not yet known."""

    def in_year(self, station: str, year: ChargingYear) -> list[TecPeriod]:
        last = min(year.last_day, self.until)
        every = self.periods.get(station, ())
        return [
            each for each in every if each.first_day <= last and each.last_day >= year.first_day
        ]

    def mw(self, station: str, year: ChargingYear) -> float:
        """The highest on any day, not pro-rated [NESO, FMR]."""
        return max((each.tec_mw for each in self.in_year(station, year)), default=0.0)


def tec_held(tec_periods: pl.DataFrame) -> TecHeld:
    return TecHeld(records_by(tec_periods, TecPeriod, "station"))
