"""From five yearly load factors to one Annual Load Factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from tnuos_pipeline.domain.kinds import Basis, Technology, Treatment
from tnuos_pipeline.domain.money import six_places

YEARS_AVERAGED = 3


@dataclass(frozen=True)
class Average:
    """An ALF before its generic part is known: `measured + generic_weight * generic`."""

    measured: float
    generic_weight: float
    complete_years: int
    treatments: tuple[Treatment, ...]

    def alf(self, generic: float) -> float:
        return six_places(self.measured + self.generic_weight * generic)

    @property
    def basis(self) -> Basis:
        if self.generic_weight == 0:
            return Basis.MEASURED
        return Basis.GENERIC if self.generic_weight == 1 else Basis.PART_GENERIC


def average_years(years: Sequence[tuple[float | None, float]]) -> Average:
    """`years` holds, oldest first, each load factor and the fraction of the year behind it.

    Five complete years lose their highest and lowest, and four their lowest [unchecked]. Fewer
    than three are made up [NESO] from part years, fullest first, and then the generic ALF.
    """
    factors = {n: factor for n, (factor, _) in enumerate(years) if factor is not None}
    weights = {n: years[n][1] for n in factors}
    complete = sorted((n for n in factors if weights[n] == 1), key=factors.__getitem__)
    # Of two equally full part years, the later says more about the station today [ours].
    parts = sorted((n for n in factors if weights[n] < 1), key=lambda n: (-weights[n], -n))
    treatments = dict.fromkeys(complete, Treatment.USED) | dict.fromkeys(
        parts, Treatment.SPARE_PART
    )
    if len(complete) > YEARS_AVERAGED:
        treatments[complete[0]] = Treatment.LOWEST
    if len(complete) > YEARS_AVERAGED + 1:
        treatments[complete[-1]] = Treatment.HIGHEST
    treatments |= dict.fromkeys(
        parts[: max(0, YEARS_AVERAGED - len(complete))], Treatment.USED_PART
    )
    used = [n for n in factors if is_used(treatments[n])]
    return Average(
        measured=fsum(weights[n] * factors[n] for n in used) / YEARS_AVERAGED,
        generic_weight=1 - fsum(weights[n] for n in used) / YEARS_AVERAGED,
        complete_years=len(complete),
        treatments=tuple(treatments.get(n, Treatment.IDLE) for n in range(len(years))),
    )


def is_used(treatment: str) -> bool:
    return treatment in (Treatment.USED, Treatment.USED_PART)


def station_alf_from_given(
    capacity_mw: Mapping[Technology, float], given: Mapping[Technology, float]
) -> float | None:
    """The sum of the technologies' ALFs on the station-TEC basis, when every one is given."""
    if not given.keys() >= capacity_mw.keys():
        return None
    weighted = fsum(six_places(given[each]) * mw for each, mw in capacity_mw.items())
    return six_places(weighted / fsum(capacity_mw.values()))


def given_technology_alfs(alf: float, share_of_tec: float) -> dict[str, float]:
    """A given ALF is over MTPSTEC, and has no generic part to scale."""
    alf = six_places(alf)
    return {
        "alf": alf,
        "station_tec_alf": six_places(alf * share_of_tec),
        "scaled_generic_alf": alf,
    }


def averaged_technology_alfs(
    over_mtpstec: Average, over_tec: Average, generic: float, generic_scale: float
) -> dict[str, float]:
    """Only WACM1's shared part scales the generic ALF, by total capacity over TEC [WACM]."""
    return {
        "alf": over_mtpstec.alf(generic),
        "station_tec_alf": over_tec.alf(generic),
        "scaled_generic_alf": over_mtpstec.alf(generic * generic_scale),
    }
