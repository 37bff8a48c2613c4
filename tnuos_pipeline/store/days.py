"""The daily figures that a year's results rest on: a Parquet file for each table and data year."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.output import DAILY_OUTPUT, DAILY_PEAKS
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.store.results import Results

DAILY_TABLES = (DAILY_OUTPUT, DAILY_PEAKS)
FOLDER = "days/"


@dataclass(frozen=True)
class Days:
    table: Table
    data_year: ChargingYear

    @property
    def name(self) -> str:
        """Its place in a results folder."""
        return f"{FOLDER}{self.table.name}-{self.data_year.slug}.parquet"

    @classmethod
    def named(cls, name: str) -> "Days":
        table, year = Path(name).stem.split("-", 1)
        return cls({each.name: each for each in DAILY_TABLES}[table], ChargingYear.parse(year))


def day_keys(results: Results) -> Mapping[str, str]:
    """For each file, a key for all that it was made from. Release 1.0.0 kept no days."""
    keys: Mapping[str, str] = results.manifest.get("days", {})
    return keys


def latest_days(every: Iterable[Results]) -> dict[Days, Results]:
    """Up to five years rest on one data year. The one that ran last speaks for it."""
    in_order = sorted(filter(day_keys, every), key=lambda each: each.manifest["created_ns"])
    return {Days.named(name): results for results in in_order for name in day_keys(results)}
