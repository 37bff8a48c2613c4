"""When each unit began, as far as the folder's half-hourly files show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.draft.estimates import Estimate, Sureness
from tnuos_pipeline.draft.fleet import Station
from tnuos_pipeline.draft.tables import input_rows
from tnuos_pipeline.pipeline.data_years import DataYears
from tnuos_pipeline.pipeline.inputs import Inputs
from tnuos_pipeline.schemas.inputs import APPENDIX_C
from tnuos_pipeline.schemas.output import DAILY_OUTPUT
from tnuos_pipeline.store.layout import Store

# A shorter silence at the start of the files is more likely an outage, or a mild summer.
_SILENT_DAYS = 180
_SILENT_DAYS_IF_SELDOM_IDLE = 90
_SELDOM_IDLE = (
    Technology.BATTERY,
    Technology.OFFSHORE_WIND,
    Technology.ONSHORE_WIND,
    Technology.SOLAR,
)


def daily_output(
    root: Path, stations: Sequence[Station], year: ChargingYear, found: Findings
) -> pl.DataFrame:
    """From the first history year on, reduced as a run reduces it, in a store that is not kept."""
    rows = input_rows(stations, year)[APPENDIX_C]
    with TemporaryDirectory(prefix="tnuos-draft-") as store:
        inputs = Inputs(root, Store.to_write(Path(store)))
        years = DataYears(inputs, APPENDIX_C.frame(rows), inputs.settings)
        outcomes = [years.outcome(each) for each in year.history[0].through(year)]
        for outcome in outcomes:
            found.extend(outcome.findings.errors)
        found.raise_errors()
        return pl.concat(outcome.tables[DAILY_OUTPUT] for outcome in outcomes)


def first_output(days: pl.DataFrame, year: ChargingYear) -> dict[str, Estimate[date]]:
    """For each unit that the files show making nothing for a long time, and then something."""
    day = pl.col("settlement_date")
    covered = days.filter(pl.col("covered_periods") > 0)["settlement_date"].unique()
    firsts = days.filter(pl.col("output_mwh") > 0).group_by("bm_unit", "technology").agg(day.min())
    starts = {}
    for bm_unit, technology, first in firsts.iter_rows():
        enough = _SILENT_DAYS_IF_SELDOM_IDLE if technology in _SELDOM_IDLE else _SILENT_DAYS
        if (silent := (covered < first).sum()) >= enough:
            evidence = f"its first output is on {first}, after {silent} days of data with none"
            # It must be in force in the year, and no ALF rests on the year's own days.
            starts[bm_unit] = Estimate(min(first, year.first_day), Sureness.UNSURE, evidence)
    return starts


def with_starts(station: Station, starts: Mapping[str, Estimate[date]]) -> Station:
    """A station is commissioned with its first unit."""
    plants = tuple(
        replace(plant, effective_from=starts.get(plant.bm_unit.value or "", plant.effective_from))
        for plant in station.plants
    )
    began = [plant.effective_from for plant in plants if plant.effective_from]
    first = min(began, key=lambda each: each.value) if len(began) == len(plants) else None
    return replace(station, plants=plants, commissioned=first or station.commissioned)
