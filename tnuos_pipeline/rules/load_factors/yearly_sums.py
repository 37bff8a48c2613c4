"""Energy and capacity in one data year, for each station, technology and BM Unit."""

import polars as pl

from tnuos_pipeline.domain.kinds import Gaps, Level
from tnuos_pipeline.domain.years import ChargingYear

_DAY = pl.col("settlement_date")


def operating_days(daily: pl.DataFrame, fleet: pl.DataFrame, periods: pl.DataFrame) -> pl.LazyFrame:
    """The rows of a daily table on which a liable station is commissioned and holds TEC."""
    spans = (
        periods.filter(pl.col("tec_mw") > 0)
        .join(fleet.select("station", "commissioned"), on="station")
        .select(
            "station",
            "last_day",
            first_day=pl.max_horizontal("first_day", "commissioned"),
            # STTEC and LDTEC add to the capacity that output is set against [unchecked].
            held_mw=pl.sum_horizontal("tec_mw", "sttec_mw", "ldtec_mw"),
        )
    )
    return (
        daily.lazy()
        .join(spans.lazy(), on="station", maintain_order="left")
        .filter(_DAY.is_between("first_day", "last_day"))
    )


def yearly_sums(
    daily: pl.DataFrame, fleet: pl.DataFrame, periods: pl.DataFrame, year: ChargingYear, gaps: Gaps
) -> pl.DataFrame:
    """One row for each subject that operates in the year."""
    counted = pl.col("covered_periods" if gaps is Gaps.GENERIC else "periods")
    whole_mw = pl.col("max_capacity_mw").sum().over("station", "settlement_date")
    # A subject's capacity is its share of the Maximum Capacity in force that day [ours].
    share = pl.when(whole_mw > 0).then(pl.col("max_capacity_mw") / whole_mw).otherwise(0)
    days = (
        operating_days(daily, fleet, periods)
        .select(
            "station",
            "bm_unit",
            "technology",
            "settlement_date",
            share=share,
            energy_mwh="output_mwh",
            shared_meter_mwh=pl.col("output_mwh") * pl.col("technology").is_null(),
            station_capacity_mwh=pl.col("held_mw") * counted / 2,
            operating_periods="periods",
            uncovered_periods=pl.col("periods") - pl.col("covered_periods"),
            counted_periods=counted,
        )
        .collect(engine="in-memory")
    )
    by_unit = pl.col("energy_mwh", "shared_meter_mwh")
    by_day = pl.col(
        "station_capacity_mwh", "operating_periods", "uncovered_periods", "counted_periods"
    )

    def summed(level: Level, rows: pl.DataFrame, subject: str) -> pl.DataFrame:
        rows = rows.with_columns(subject=subject)
        if level is not Level.UNIT:
            rows = rows.group_by("station", "subject", "settlement_date", maintain_order=True).agg(
                by_unit.sum(), by_day.first(), pl.col("share").sum()
            )
        own = pl.col("station_capacity_mwh") * (1 if level is Level.STATION else pl.col("share"))
        return (
            rows.with_columns(capacity_mwh=own)
            .group_by("station", "subject", maintain_order=True)
            .agg(by_unit.sum(), by_day.sum(), pl.col("capacity_mwh").sum())
            .with_columns(level=pl.lit(level.value), data_year=pl.lit(str(year)))
        )

    metered_apart = days.drop_nulls("technology").join(
        fleet.filter("multi_technology"), on="station", how="semi", maintain_order="left"
    )
    return pl.concat(
        [
            summed(Level.STATION, days, "station"),
            summed(Level.TECHNOLOGY, metered_apart, "technology"),
            summed(Level.UNIT, days, "bm_unit"),
        ]
    )
