"""STTEC and LDTEC, as the annual capacity that would cost the same [unchecked]."""

from collections.abc import Sequence
from datetime import date
from math import fsum

from tnuos_pipeline.domain.kinds import Charge
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.years import days_between
from tnuos_pipeline.rules.capacity.held import TecPeriod


def short_term_capacity(
    periods: Sequence[TecPeriod], parameters: Parameters, until: date
) -> dict[Charge, float]:
    """For each product held in the year up to `until`: its MW × days × daily rate."""
    first = parameters.year.first_day
    days = [
        period
        for period in periods
        if period.sttec_mw or period.ldtec_mw
        for _ in days_between(max(first, period.first_day), min(until, period.last_day))
    ]
    higher = parameters.short_term_share / parameters.short_term_days
    lower = parameters.ldtec_lower_share / parameters.ldtec_lower_days
    # Each MW pays the higher rate for its first 17 weeks in the year, consecutive or not
    # [ours]. Summed over the MW, that is the higher rate on the 119 highest days.
    ldtec = sorted((day.ldtec_mw for day in days), reverse=True)
    dear_days = 7 * parameters.ldtec_higher_rate_weeks
    capacities = {
        Charge.STTEC: higher * fsum(day.sttec_mw for day in days),
        Charge.LDTEC: higher * fsum(ldtec[:dear_days]) + lower * fsum(ldtec[dear_days:]),
    }
    return {kind: mw for kind, mw in capacities.items() if mw}
