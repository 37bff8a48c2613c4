"""The stations that hold TEC only as a promise."""

import polars as pl

from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.matching import candidates, directory_of
from tnuos_pipeline.rules.capacity.projects import follow_projects
from tnuos_pipeline.rules.capacity.stations import stations_of


def unbuilt_stations(
    stations: pl.DataFrame, register: pl.DataFrame, year: ChargingYear
) -> set[str]:
    """Those whose project no issue of the register shows with anything connected."""
    directory = directory_of(follow_projects(register))
    return {
        station.station
        for station in stations_of(stations)
        if (projects := candidates(station, directory, year))
        and not any(listed.connected_mw for project in projects for listed in project)
    }
