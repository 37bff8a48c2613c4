"""Years as partitions, and which years each one rests on."""

from collections.abc import Set
from functools import cache
from typing import Any

import dagster as dg

from tnuos_pipeline.domain.parameters import parameters_for, supported_years
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.stage import Reach

_CHARGED = supported_years()
_YEARS = _CHARGED[0].history[0].through(_CHARGED[-1])

# Static keys, because tariffs are set before a year begins and a time window would not list it.
# One definition serves data years and charging years, so that one run can make a whole year.
YEARS = dg.StaticPartitionsDefinition([year.slug for year in _YEARS])


def _years_read(year: ChargingYear, reach: Reach) -> list[ChargingYear]:
    if reach is Reach.PRICE_CONTROL:  # Which of these is read depends on the data.
        return parameters_for(year).price_control_start.through(year)
    return year.history if reach is Reach.HISTORY else [year]


class OtherYears(dg.PartitionMapping):
    """A static mapping that a backfill does not follow.

    Dagster's daemon follows its built-in mappings forward, into later years that nobody chose.
    It is not sent any other kind, and need not be: a run makes whatever years it rests on.
    """

    def __init__(self, reaches: Set[Reach]) -> None:
        self._words = " and ".join(sorted(reach.value for reach in reaches))
        readers: dict[str, set[str]] = {}
        for year in _CHARGED:
            for read in (each for reach in reaches for each in _years_read(year, reach)):
                readers.setdefault(read.slug, set()).add(year.slug)
        self._static = dg.StaticPartitionMapping(readers)

    @property
    def description(self) -> str:
        return self._words

    def validate_partition_mapping(self, *given: Any, **named: Any) -> None:
        self._static.validate_partition_mapping(*given, **named)

    def get_downstream_partitions_for_partitions(self, *given: Any, **named: Any) -> Any:
        return self._static.get_downstream_partitions_for_partitions(*given, **named)

    def get_upstream_mapped_partitions_result_for_partitions(
        self, *given: Any, **named: Any
    ) -> Any:
        return self._static.get_upstream_mapped_partitions_result_for_partitions(*given, **named)


@cache
def mapping_for(reaches: frozenset[Reach]) -> OtherYears | None:
    return None if reaches == {Reach.SAME_YEAR} else OtherYears(reaches)
