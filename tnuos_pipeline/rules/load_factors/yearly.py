"""Each history year's load factors, and the output left out of them. The rules are in SQL."""

import polars as pl

from tnuos_pipeline.domain.kinds import Gaps, TechnologyHistory
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.queries import query
from tnuos_pipeline.schemas.histories import OUTPUT_LEFT_OUT, YEARLY_OUTPUT
from tnuos_pipeline.schemas.stage import History, Made, Step, Tool, stage


def _reading(year: ChargingYear, **settings: object) -> pl.DataFrame:
    return pl.DataFrame([{"data_year": str(year), "year_periods": year.period_count, **settings}])


def output_left_out(
    year: ChargingYear,
    daily_output: pl.DataFrame,
    unlisted_output: pl.DataFrame,
    fleet: pl.DataFrame,
    tec_periods: pl.DataFrame,
    appendix_c: pl.DataFrame,
) -> pl.DataFrame:
    return query(
        "output_left_out",
        OUTPUT_LEFT_OUT,
        "unit_days",
        daily_output=daily_output,
        unlisted_output=unlisted_output.drop("data_year"),
        fleet=fleet,
        tec_periods=tec_periods,
        appendix_c=appendix_c,
        reading=_reading(year),
    )


@stage(Step.LOAD_FACTORS, YEARLY_OUTPUT, OUTPUT_LEFT_OUT, tool=Tool.DUCKDB)
def sum_years(
    daily_output: History,
    unlisted_output: History,
    fleet: pl.DataFrame,
    technologies: pl.DataFrame,
    tec_periods: pl.DataFrame,
    appendix_c: pl.DataFrame,
    gaps: Gaps,
    technology_history: TechnologyHistory,
    short_term_in_alf: bool,
) -> Made:
    years, left_out = [], []
    for year, days in daily_output.items():
        reading = _reading(
            year,
            gaps=gaps.value,
            technology_history=technology_history.value,
            short_term_in_alf=short_term_in_alf,
        )
        years.append(
            query(
                "yearly_load_factors",
                YEARLY_OUTPUT,
                "unit_days",
                daily_output=days,
                fleet=fleet,
                technologies=technologies,
                tec_periods=tec_periods,
                reading=reading,
            )
        )
        left_out.append(
            output_left_out(year, days, unlisted_output[year], fleet, tec_periods, appendix_c)
        )
    return pl.concat(years), pl.concat(left_out)
