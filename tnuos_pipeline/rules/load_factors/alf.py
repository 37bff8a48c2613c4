"""From five yearly load factors to one Annual Load Factor, all but its generic part."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

from tnuos_pipeline.domain.kinds import PartYears, Treatment

YEARS_AVERAGED = 3


@dataclass(frozen=True)
class Average:
    """An ALF before its generic part is known: `measured + generic_weight * generic`."""

    measured: float
    generic_weight: float
    complete_years: int
    treatments: tuple[Treatment, ...]


def average_years(
    years: Sequence[tuple[float | None, float]], part_years: PartYears = PartYears.BLEND
) -> Average:
    """`years` holds, oldest first, each load factor and the fraction of the year behind it.

    Five complete years lose their highest and lowest, and four their lowest [unchecked]. Fewer
    than three are made up [NESO] from part years, fullest first, and then the generic ALF.
    """
    factors = {n: factor for n, (factor, _) in enumerate(years) if factor is not None}
    weights = {n: years[n][1] for n in factors}
    complete = sorted((n for n in factors if weights[n] == 1), key=factors.__getitem__)
    # Of two equally full part years, the later says more about the station today [ours].
    parts = sorted((n for n in factors if weights[n] < 1), key=lambda n: (-weights[n], -n))
    treatments = dict.fromkeys(complete, Treatment.USED)
    if len(complete) > YEARS_AVERAGED:
        treatments[complete[0]] = Treatment.LOWEST
    if len(complete) > YEARS_AVERAGED + 1:
        treatments[complete[-1]] = Treatment.HIGHEST
    for filled, n in enumerate(parts, len(complete)):
        if part_years is PartYears.GENERIC:
            treatments[n] = Treatment.IGNORED_PART
        else:
            treatments[n] = Treatment.USED_PART if filled < YEARS_AVERAGED else Treatment.SPARE_PART
    used = [n for n in factors if is_used(treatments[n])]
    return Average(
        measured=fsum(weights[n] * factors[n] for n in used) / YEARS_AVERAGED,
        generic_weight=1 - fsum(weights[n] for n in used) / YEARS_AVERAGED,
        complete_years=len(complete),
        treatments=tuple(treatments.get(n, Treatment.IDLE) for n in range(len(years))),
    )


def is_used(treatment: str) -> bool:
    return treatment in (Treatment.USED, Treatment.USED_PART)
