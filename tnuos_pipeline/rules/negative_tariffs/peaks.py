"""Winter peak capacity: the mean of three peaks [NESO]. The choice of peaks is in SQL."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import fsum

import polars as pl

from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.rules.queries import query
from tnuos_pipeline.schemas.table import rows_by
from tnuos_pipeline.schemas.workings import WINTER_PEAKS

PEAKS = 3


@dataclass(frozen=True)
class Peaks:
    station_mw: float
    technologies_mw: Mapping[Technology, float]

    def of(self, technology: Technology) -> float:
        return self.technologies_mw.get(technology, 0.0)


def take_peaks(
    daily_peaks: pl.DataFrame, fleet: pl.DataFrame, tec_periods: pl.DataFrame
) -> pl.DataFrame:
    return query(
        "winter_peaks", WINTER_PEAKS, daily_peaks=daily_peaks, fleet=fleet, tec_periods=tec_periods
    )


def mean_peaks(winter_peaks: pl.DataFrame, known: Iterable[str]) -> dict[str, Peaks]:
    """For the stations whose winter is known. A peak that has no day to fall on is zero [ours]."""
    means: dict[str, dict[str | None, float]] = {name: {} for name in known}
    for (station, technology), rows in rows_by(winter_peaks, "station", "technology").items():
        means[station][technology] = fsum(row["mw"] for row in rows) / PEAKS
    return {
        station: Peaks(own.get(None, 0.0), {Technology(t): mw for t, mw in own.items() if t})
        for station, own in means.items()
    }


def peak_capacities(
    winter_peaks: pl.DataFrame, chargeable_capacity: pl.DataFrame
) -> dict[str, Peaks]:
    return mean_peaks(winter_peaks, chargeable_capacity.drop_nulls("winter_peak_mw")["station"])
