"""What the half-hourly rows of each BM Unit say about their own soundness [ours]."""

from collections.abc import Collection, Mapping
from functools import partial

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.rules.load_factors.daily_output import OVER_CAPACITY
from tnuos_pipeline.schemas.table import Row

_STOP_FRACTION = 0.01
_STOP_PERIODS = 48


def _too_high(row: Row, feed: str) -> str:
    return (
        f"{row['bm_unit']} has {feed} above {OVER_CAPACITY} times its Maximum Capacity in "
        f"{row['periods_over_capacity']:,} of {row['periods']:,} periods of {row['data_year']}, "
        f"up to {figure(row['highest_mw'], 1)} MW."
    )


def check_levels(metered: pl.DataFrame, fpn: pl.DataFrame, found: Findings) -> None:
    too_high = pl.col("periods_over_capacity") > 0
    for row in metered.filter(too_high).iter_rows(named=True):
        over = row["periods_over_capacity"]
        often = over >= _STOP_PERIODS and over > _STOP_FRACTION * row["periods"]
        (found.error if often else partial(found.warn, "metered_over_capacity"))(
            _too_high(row, "metered output"),
            'Is the file in MW, not MWh? If so, name its column mw, or set metered_unit = "MW" in '
            "tnuos.toml where the header gives no unit. If not, correct appendix_c.",
            station=row["station"],
            file=row["source_file"],
        )
    for row in fpn.filter(too_high).iter_rows(named=True):
        found.warn(
            "fpn_over_capacity",
            _too_high(row, "FPN"),
            "Check that it is MWh for each half hour, not MW or a sum of levels.",
            station=row["station"],
            file=row["source_file"],
        )
    for row in metered.filter(pl.col("periods_out_of_force") > 0).iter_rows(named=True):
        found.note(
            "output_outside_dates",
            f"{row['bm_unit']} has output in {row['periods_out_of_force']:,} periods of "
            f"{row['data_year']} outside its appendix_c dates, which is not counted here.",
            station=row["station"],
        )


def check_silent_units(
    metered: pl.DataFrame,
    fpn: pl.DataFrame,
    relied_on: Mapping[str, Collection[str]],
    found: Findings,
) -> None:
    """Warn of units with no rows in a year that their station's ALFs rest on."""
    keys = ["station", "bm_unit", "data_year"]
    both = metered.join(fpn.select(*keys, fpn_periods="periods"), on=keys).sort(keys)
    silent: dict[tuple[str, str, str], list[str]] = {}
    lacking = both.filter((pl.col("periods") == 0) | (pl.col("fpn_periods") == 0))
    for row in lacking.iter_rows(named=True):
        if row["data_year"] in relied_on.get(row["station"], ()):
            if row["periods"]:
                lacks = "no FPN in {}, so metered output stands alone"
            elif row["fpn_periods"]:
                lacks = "no metered row in {}, so FPN stands alone"
            else:
                lacks = "no metered or FPN row in {}, so adds no output"
            silent.setdefault((row["station"], row["bm_unit"], lacks), []).append(row["data_year"])
    for (station, unit, lacks), years in silent.items():
        found.warn(
            "unit_without_rows",
            f"{unit} has {lacks.format(listed(years))}.",
            "Add the rows, or correct its id or dates in appendix_c.",
            station=station,
        )


def check_winter_units(metered: pl.DataFrame, needed: Collection[str], found: Findings) -> None:
    """A silent unit lowers its station's peaks, though the other units cover every period."""
    others_speak = pl.col("periods").sum().over("station") > 0
    for row in metered.filter(others_speak & (pl.col("periods") == 0)).iter_rows(named=True):
        if row["station"] in needed:
            found.warn(
                "unit_without_rows",
                f"{row['bm_unit']} has no metered row in {row['data_year']}, so adds nothing to "
                "the winter peaks.",
                "Add the rows, or correct its id or dates in appendix_c.",
                station=row["station"],
            )
