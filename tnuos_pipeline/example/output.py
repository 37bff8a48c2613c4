"""Seeded synthetic half-hourly output, shaped roughly like each technology's."""

import zlib
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.years import ChargingYear, day_start_utc, days_between, periods_in_day

_SEED = 316


def settlement_periods(year: ChargingYear) -> pl.DataFrame:
    days = days_between(year.first_day, year.last_day)
    lengths = [periods_in_day(day) for day in days]
    return pl.DataFrame(
        {
            "settlement_date": pl.Series(days).gather(np.repeat(np.arange(len(days)), lengths)),
            "settlement_period": np.concatenate(
                [np.arange(1, n + 1, dtype=np.uint8) for n in lengths]
            ),
        }
    )


def _shape(technology: Technology, count: int, random: np.random.Generator) -> NDArray[np.float64]:
    """Output as a fraction of capacity."""
    step = np.arange(count)
    hour, winter = step % 48 / 2, -np.cos(2 * np.pi * (step / count - 0.28))
    weather = np.interp(step, np.arange(0, count + 40, 40), random.normal(size=-(-count // 40) + 1))
    evening, year_luck = np.exp(-(((hour - 18) / 2) ** 2)), random.normal(0, 0.03)
    if technology in (Technology.ONSHORE_WIND, Technology.OFFSHORE_WIND):
        mean = 0.36 if technology is Technology.ONSHORE_WIND else 0.47
        shape = mean + year_luck + 0.1 * winter + 0.33 * weather
    elif technology is Technology.SOLAR:
        shape = np.maximum(0, np.cos((hour - 13) / 4.6)) * (0.5 - 0.28 * winter + 0.12 * weather)
    elif technology in (Technology.BATTERY, Technology.PUMPED_STORAGE):
        return np.clip(
            evening * (0.75 + 0.2 * weather) - 0.5 * np.exp(-((hour - 3) ** 2) / 5), -1, 1
        )
    elif technology is Technology.NUCLEAR:
        shape = np.where(
            (step - random.integers(count)) % count < random.uniform(0.1, 0.3) * count, 0, 0.96
        )
    else:
        shape = 0.36 + 2 * year_luck + 0.08 * winter - 0.17 * weather + 0.15 * evening
    return np.clip(shape, 0, 1)


def unit_year(
    bm_unit: str, plant: list[tuple[Technology, float]], year: ChargingYear, periods: pl.DataFrame
) -> pl.DataFrame:
    """`periods` with the unit's `metered` and `fpn` in MWh."""
    random = np.random.default_rng([_SEED, year.start, zlib.crc32(bm_unit.encode())])
    notified = sum(mw * _shape(technology, periods.height, random) for technology, mw in plant) / 2
    metered = notified * np.clip(random.normal(0.985, 0.02, periods.height), 0, 1.02)
    return periods.with_columns(
        bm_unit=pl.lit(bm_unit), metered=np.round(metered, 3), fpn=np.round(notified, 1)
    )


def as_segments(fpn: pl.DataFrame) -> pl.DataFrame:
    """Each period's MWh as one straight PN segment with that area."""
    starts: dict[date, object] = {
        day: day_start_utc(day) for day in fpn["settlement_date"].unique()
    }
    start = pl.col("settlement_date").replace_strict(starts) + pl.duration(
        minutes=30 * (pl.col("settlement_period").cast(pl.Int64) - 1)
    )
    return fpn.select(
        bmUnit="bm_unit",
        settlementDate="settlement_date",
        settlementPeriod="settlement_period",
        timeFrom=start,
        timeTo=start + pl.duration(minutes=30),
        levelFrom=pl.col("mwh") * 1.9,
        levelTo=pl.col("mwh") * 2.1,
    )
