"""Seeded synthetic input folders at national scale."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from tnuos_pipeline.domain.years import ChargingYear, day_start_utc
from tnuos_pipeline.example.output import settlement_periods
from tnuos_pipeline.fetch.datasets import B1610, PN
from tnuos_pipeline.fetch.month_files import new_files
from tnuos_pipeline.schemas.inputs import GENERIC_ALFS, WIDER_TARIFFS
from tnuos_pipeline.sources.tariffs import packaged_tariffs

YEAR = ChargingYear(2026)
FEEDS = ("metered", "fpn")
UNIT_MW = 200
_TECHNOLOGIES = (
    "CCGT_CHP",
    "Onshore_Wind",
    "Offshore_Wind",
    "Nuclear",
    "Hydro",
    "Solar",
    "Biomass",
)
_CO_LOCATED_EVERY = 5
_SPLIT_PERIODS = 0.3


def unit_ids(count: int) -> list[str]:
    return [f"T_S{n // 2:04d}-{n % 2 + 1}" for n in range(count)]


def write_tariffs(folder: Path, scale: float = 1.0) -> None:
    published = packaged_tariffs(YEAR)
    for table, columns in ((WIDER_TARIFFS, 6), (GENERIC_ALFS, 3)):
        frame = table.frame(published[table])[:, :columns]
        if table is WIDER_TARIFFS:
            frame = frame.with_columns((pl.col("peak") * scale).round(6))
        years = (frame.with_columns(charging_year=pl.lit(str(y))) for y in (YEAR, YEAR + 1))
        pl.concat(years).write_csv(folder / f"{table.name}.csv")


def write_tables(folder: Path, unit_count: int, commissioned: date) -> None:
    """Stations of two units; every fifth has a battery as its second."""
    folder.mkdir(parents=True, exist_ok=True)
    stations = np.arange(unit_count // 2)
    names = [f"Station {n:04d}" for n in stations]
    pl.DataFrame({"station": names, "zone": stations % 27 + 1}).with_columns(
        commissioned=commissioned,
        substation=pl.lit("MITS"),
        voltage_kv=400,
        redundancy=True,
        substation_tec_mw=900,
    ).write_csv(folder / "stations.csv")
    pl.DataFrame({"station": names}).with_columns(
        effective_from=date(2000, 4, 1), tec_mw=1.8 * UNIT_MW
    ).write_csv(folder / "tec.csv")
    batteries = [n % 2 == 1 and n // 2 % _CO_LOCATED_EVERY == 0 for n in range(unit_count)]
    pl.DataFrame(
        {
            "station": np.repeat(names, 2),
            "bm_unit": unit_ids(unit_count),
            "technology": [
                "Battery" if battery else _TECHNOLOGIES[n // 2 % len(_TECHNOLOGIES)]
                for n, battery in enumerate(batteries)
            ],
            "max_capacity_mw": [UNIT_MW - 10 * battery for battery in batteries],
        }
    ).write_csv(folder / "appendix_c.csv")
    write_tariffs(folder)


def months(feed: str, year: ChargingYear, unit_count: int) -> Iterator[pl.DataFrame]:
    """Every unit for one period, then the next period, as a market feed arrives."""
    ids, periods = pl.Series("bm_unit", unit_ids(unit_count)), settlement_periods(year)
    for first, last in year.months:
        random = np.random.default_rng([FEEDS.index(feed), first.toordinal()])
        month = periods.filter(pl.col("settlement_date").is_between(first, last))
        rows = np.arange(month.height * unit_count)
        yield month[rows // unit_count].select(
            ids.gather(rows % unit_count),
            pl.all(),
            mwh=np.round(random.random(len(rows)) * 0.45 * UNIT_MW, 3),
        )


def as_segments(fpn: pl.DataFrame) -> pl.DataFrame:
    """The same energy as PN: most periods are one ramp, and three in ten are two."""
    starts = {day: day_start_utc(day) for day in fpn["settlement_date"].unique()}
    opens = pl.col("settlement_date").replace_strict(starts) + pl.duration(
        minutes=30 * (pl.col("settlement_period").cast(pl.Int64) - 1)
    )
    split = np.random.default_rng(fpn.height).random(fpn.height) < _SPLIT_PERIODS
    source = np.repeat(np.arange(fpn.height), 1 + split)
    second = np.diff(source, prepend=-1) == 0
    start, end = np.where(second, 15, 0), np.where(split[source] & ~second, 15, 30)
    return fpn.with_columns(opens=opens)[source].select(
        dataset=pl.lit("PN"),
        bmUnit="bm_unit",
        settlementDate="settlement_date",
        settlementPeriod="settlement_period",
        timeFrom=pl.col("opens") + pl.duration(minutes=pl.lit(pl.Series(start))),
        timeTo=pl.col("opens") + pl.duration(minutes=pl.lit(pl.Series(end))),
        levelFrom=(2 * pl.col("mwh") + pl.Series(start / 15 - 1)).round(3),
        levelTo=(2 * pl.col("mwh") + pl.Series(end / 15 - 1)).round(3),
    )


def write_yearly(
    folder: Path, feed: str, year: ChargingYear, unit_count: int, segments: bool = False
) -> None:
    (folder / feed).mkdir(parents=True, exist_ok=True)
    with (folder / feed / f"{year.slug}.csv").open("wb") as stream:
        for number, month in enumerate(months(feed, year, unit_count)):
            frame = as_segments(month) if segments else month
            frame.write_csv(stream, include_header=not number, datetime_format="%Y-%m-%dT%H:%M:%SZ")


def write_segments(folder: Path, feed: str, year: ChargingYear, unit_count: int) -> None:
    write_yearly(folder, feed, year, unit_count, segments=feed == "fpn")


def write_daily(folder: Path, feed: str, year: ChargingYear, unit_count: int) -> None:
    (folder / feed).mkdir(parents=True, exist_ok=True)
    for month in months(feed, year, unit_count):
        for (day,), rows in month.partition_by("settlement_date", as_dict=True).items():
            rows.write_csv(folder / feed / f"{day}.csv")


def write_as_fetched(folder: Path, feed: str, year: ChargingYear, unit_count: int) -> None:
    """The files that `tnuos fetch` saves: Parquet, for each month and batch of units."""
    dataset = B1610 if feed == "metered" else PN
    for span, month in zip(year.months, months(feed, year, unit_count), strict=True):
        if feed == "fpn":
            frame = as_segments(month)
        else:
            frame = month.select(
                dataset=pl.lit("B1610"),
                bmUnit="bm_unit",
                settlementDate="settlement_date",
                settlementPeriod="settlement_period",
                settlementRunType=pl.lit("RF"),
                quantity="mwh",
            )
        frame = frame.with_columns(nationalGridBmUnit=pl.col("bmUnit").str.slice(2))
        frame = frame.select(dataset.schema.names()).cast(dataset.schema)
        for file in new_files(folder, dataset, span, unit_ids(unit_count)):
            file.save(frame.filter(pl.col("bmUnit").is_in(file.units)))
