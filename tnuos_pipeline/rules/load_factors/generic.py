"""Generic ALFs: the published ones, and the fleet's own beside them."""

from collections.abc import Mapping, Sequence
from datetime import date
from math import fsum

import polars as pl

from tnuos_pipeline.domain.kinds import Level, Technology
from tnuos_pipeline.domain.money import six_places
from tnuos_pipeline.domain.years import HISTORY_YEARS_BACK
from tnuos_pipeline.rules.load_factors.alf import average_years
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.schemas.workings import FLEET_GENERIC_ALFS

_NEWEST_STATIONS = 10


def measured_alfs(
    load_factors: pl.DataFrame, fleet: pl.DataFrame, technologies: pl.DataFrame
) -> dict[str, list[float]]:
    """By technology, newest first: its single-technology stations with five complete years."""
    complete = (
        load_factors.filter(level=Level.STATION.value, year_fraction=1)
        .drop_nulls("load_factor")
        .group_by("station")
        .agg("load_factor")
        .filter(pl.col("load_factor").list.len() == len(HISTORY_YEARS_BACK))
    )
    stations = (
        technologies.unique("station", keep="none")
        .join(complete, on="station")
        .join(fleet, on="station")
        .sort(pl.col("commissioned").fill_null(date.min), "station", descending=[True, False])
    )
    alfs: dict[str, list[float]] = {}
    for technology, factors in stations.select("technology", "load_factor").iter_rows():
        average = average_years([(factor, 1.0) for factor in factors])
        alfs.setdefault(technology, []).append(six_places(average.measured))
    return alfs


def generic_rows(
    measured: Mapping[str, Sequence[float]], published: Mapping[str, float]
) -> list[Row]:
    """The fleet's own is the mean of its ten newest [unchecked], used only if none is published."""
    rows = []
    for technology in Technology:
        alfs = measured.get(technology, [])[:_NEWEST_STATIONS]
        own = six_places(fsum(alfs) / len(alfs)) if alfs else None
        rows.append(
            {
                "technology": technology,
                "published_alf": published.get(technology),
                "fleet_alf": own,
                "fleet_stations": len(alfs),
                "used_alf": published.get(technology, own),
            }
        )
    return rows


@stage(Step.LOAD_FACTORS, FLEET_GENERIC_ALFS)
def find_generic_alfs(
    load_factors: pl.DataFrame,
    fleet: pl.DataFrame,
    technologies: pl.DataFrame,
    generic_alfs: pl.DataFrame,
) -> pl.DataFrame:
    published = dict(generic_alfs.select("technology", "alf").iter_rows())
    measured = measured_alfs(load_factors, fleet, technologies)
    return FLEET_GENERIC_ALFS.frame(generic_rows(measured, published))
