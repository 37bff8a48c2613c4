"""The stages that find each station's TEC, liability and technologies."""

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.fleet import liable_fleet
from tnuos_pipeline.rules.capacity.tec import Register, tec_periods
from tnuos_pipeline.schemas.stage import Made, Step, stage
from tnuos_pipeline.schemas.workings import FLEET, NOT_LIABLE, TEC_PERIODS, TECHNOLOGIES


@stage(Step.CAPACITY, TEC_PERIODS)
def find_tec_periods(
    stations: pl.DataFrame,
    tec: pl.DataFrame,
    tec_register: pl.DataFrame,
    year: ChargingYear,
    found: Findings,
) -> pl.DataFrame:
    return tec_periods(stations, tec, Register(tec_register, year), year, found)


@stage(Step.CAPACITY, FLEET, TECHNOLOGIES, NOT_LIABLE)
def find_fleet(
    stations: pl.DataFrame,
    appendix_c: pl.DataFrame,
    tec_periods: pl.DataFrame,
    tec_register: pl.DataFrame,
    parameters: Parameters,
    found: Findings,
) -> Made:
    register = Register(tec_register, parameters.year)
    return liable_fleet(stations, appendix_c, tec_periods, register, parameters, found)
