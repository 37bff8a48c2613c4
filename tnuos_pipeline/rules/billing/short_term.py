"""STTEC and LDTEC, as the annual capacity that would cost the same [unchecked]."""

from datetime import date
from math import fsum

from tnuos_pipeline.domain.kinds import Charge
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.years import days_between
from tnuos_pipeline.schemas.table import Row


def _daily_mw(periods: list[Row], column: str, first: date, last: date) -> list[float]:
    return [
        period[column]
        for period in periods
        if period[column]
        for _ in days_between(max(first, period["first_day"]), min(last, period["last_day"]))
    ]


def short_term_capacity(
    periods: list[Row], parameters: Parameters, until: date
) -> dict[Charge, float]:
    """For each product held in the year up to `until`: its MW × days × daily rate."""
    first = parameters.year.first_day
    higher = parameters.short_term_share / parameters.short_term_days
    lower = parameters.ldtec_lower_share / parameters.ldtec_lower_days
    # Each MW pays the higher rate for its first 17 weeks in the year, consecutive or not
    # [ours]. Summed over the MW, that is the higher rate on the 119 highest days.
    ldtec = sorted(_daily_mw(periods, "ldtec_mw", first, until), reverse=True)
    days = 7 * parameters.ldtec_higher_rate_weeks
    capacities = {
        Charge.STTEC: higher * fsum(_daily_mw(periods, "sttec_mw", first, until)),
        Charge.LDTEC: higher * fsum(ldtec[:days]) + lower * fsum(ldtec[days:]),
    }
    return {kind: mw for kind, mw in capacities.items() if mw}
