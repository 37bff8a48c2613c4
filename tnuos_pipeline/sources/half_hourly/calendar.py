"""The settlement calendar as arrays, indexed by days since 1 April 2000."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tnuos_pipeline.domain.years import (
    PERIOD_SECONDS,
    ChargingYear,
    day_start_utc,
    days_between,
)

Ints = NDArray[np.int64]
FIRST_DAY = ChargingYear(2000).first_day
LAST_DAY = ChargingYear(2049).last_day
DAY_COUNT = (LAST_DAY - FIRST_DAY).days + 1
DAYS_FROM_1970 = (FIRST_DAY - date(1970, 1, 1)).days


@dataclass(frozen=True)
class Calendar:
    starts: Ints
    """UTC seconds at which each day starts, and the last one ends."""
    periods: Ints


@cache
def calendar() -> Calendar:
    # The clocks change only in late March and October; other days follow by arithmetic.
    starts, start = [], 0
    for day in days_between(FIRST_DAY, LAST_DAY + timedelta(days=1)):
        known = day.day == 1 or (day.month in (3, 10) and day.day > 24)
        start = int(day_start_utc(day).timestamp()) if known else start + 48 * PERIOD_SECONDS
        starts.append(start)
    return Calendar(np.array(starts), np.diff(starts) // PERIOD_SECONDS)


def days_at(seconds: Ints) -> Ints:
    """The settlement day of each time, which is in seconds since 1970, UTC."""
    return np.searchsorted(calendar().starts, seconds, "right") - 1


def day_index(day: date) -> int:
    return (day - FIRST_DAY).days


def day_of(index: int) -> date:
    return FIRST_DAY + timedelta(days=int(index))


def year_of(index: int) -> ChargingYear:
    return ChargingYear.containing(day_of(index))


def year_span(year: ChargingYear) -> tuple[int, int]:
    return day_index(year.first_day), day_index(year.last_day) + 1
