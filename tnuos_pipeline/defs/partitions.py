"""Years as partitions, and which years each one rests on."""

import dagster as dg

from tnuos_pipeline.domain.parameters import parameters_for, supported_years
from tnuos_pipeline.domain.years import ChargingYear

_CHARGED = supported_years()
_YEARS = _CHARGED[0].history[0].through(_CHARGED[-1])

# Static keys, because tariffs are set before a year begins and a time window would not list it.
# One definition serves data years and charging years, so that one run can make a whole year.
YEARS = dg.StaticPartitionsDefinition([year.slug for year in _YEARS])


def _mapping(upstream_of: dict[ChargingYear, list[ChargingYear]]) -> dg.StaticPartitionMapping:
    downstream: dict[str, list[str]] = {}
    for year, upstream in upstream_of.items():
        for each in upstream:
            downstream.setdefault(each.slug, []).append(year.slug)
    return dg.StaticPartitionMapping(downstream)


FIVE_YEAR_HISTORY = _mapping({year: year.history for year in _CHARGED})
# Which of these years fixes an interlink's shares depends on its first year, which is data.
PRICE_CONTROL_SO_FAR = _mapping(
    {year: parameters_for(year).price_control_start.through(year) for year in _CHARGED}
)
