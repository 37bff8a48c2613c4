"""Wider charges for one site under the baseline, CMP316 Original and WACM1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import fsum

from tnuos_pipeline.domain.kinds import AlfBasis, Category, Method, NotShared, Technology
from tnuos_pipeline.domain.money import charge, total


@dataclass(frozen=True)
class ZoneTariff:
    """In £/kW."""

    peak: float
    year_round_shared: float
    year_round_not_shared: float
    adjustment: float


@dataclass(frozen=True)
class Plant:
    """One technology at a site. Its ALFs matter only at a multi-technology site."""

    technology: Technology
    category: Category
    max_capacity_mw: float
    alf: float
    station_tec_alf: float
    scaled_generic_alf: float


@dataclass(frozen=True)
class Site:
    tec_mw: float
    alf: float
    predominant: Technology
    multi_technology: bool
    plants: tuple[Plant, ...]

    def is_split(self, method: Method) -> bool:
        """A single technology or a shared meter gives the baseline under every method [FMR]."""
        return self.multi_technology and method is not Method.BASELINE


@dataclass(frozen=True)
class WiderCharge:
    """One technology's charge, with the capacities and factors behind it."""

    technology: Technology
    alf: float
    ealf: float
    mtpstec_mw: float
    mtpstecpk_mw: float
    mtpsecs_mw: float
    peak_gbp: float
    shared_gbp: float
    not_shared_gbp: float
    adjustment_gbp: float

    @property
    def total_gbp(self) -> float:
        return total((self.peak_gbp, self.shared_gbp, self.not_shared_gbp, self.adjustment_gbp))


def _split(whole: float, weights: Sequence[float]) -> list[float]:
    """A share of weights that are all zero is zero [ours]."""
    weight_sum = fsum(weights)
    return [whole * (weight / weight_sum) if weight_sum else 0.0 for weight in weights]


def _split_capped(whole: float, weights: Sequence[float]) -> list[float]:
    return [min(pair) for pair in zip(_split(whole, weights), weights, strict=True)]


def _ealf(plant: Plant, alf: float) -> float:
    """Only Conventional Carbon scales the Not Shared tariff by its ALF [NESO, A8]."""
    return alf if plant.category is Category.CARBON else 1.0


def _at_peak(plant: Plant, mw: float) -> float:
    return 0.0 if plant.category is Category.INTERMITTENT else mw


def _priced(
    plant: Plant,
    tariff: ZoneTariff,
    alf: float,
    ealf: float,
    capacities: tuple[float, float, float],
) -> WiderCharge:
    mtpstec_mw, mtpstecpk_mw, mtpsecs_mw = capacities
    return WiderCharge(
        plant.technology,
        alf,
        ealf,
        *capacities,
        peak_gbp=charge(mtpstecpk_mw, tariff.peak),
        shared_gbp=charge(alf * mtpstec_mw, tariff.year_round_shared),
        not_shared_gbp=charge(mtpsecs_mw, tariff.year_round_not_shared),
        adjustment_gbp=charge(mtpstec_mw, tariff.adjustment),
    )


def _as_own_station(plant: Plant, mw: float, alf: float, tariff: ZoneTariff) -> WiderCharge:
    ealf = _ealf(plant, alf)
    return _priced(plant, tariff, alf, ealf, (mw, _at_peak(plant, mw), ealf * mw))


def wider_charges(
    site: Site,
    tariff: ZoneTariff,
    method: Method,
    alf_basis: AlfBasis,
    not_shared: NotShared = NotShared.FORMULA,
) -> list[WiderCharge]:
    plants = site.plants
    if not site.is_split(method):
        main = next(plant for plant in plants if plant.technology is site.predominant)
        return [_as_own_station(main, site.tec_mw, site.alf, tariff)]
    mtpstec = _split(site.tec_mw, [plant.max_capacity_mw for plant in plants])
    if method is Method.ORIGINAL:
        over_tec = alf_basis is AlfBasis.STATION_TEC
        return [
            _as_own_station(plant, mw, plant.station_tec_alf if over_tec else plant.alf, tariff)
            for plant, mw in zip(plants, mtpstec, strict=True)
        ]
    # Both are capped at the technology's own figure, and MTPSECS is shared over all [A8].
    mtpstecpk = _split_capped(site.tec_mw, [_at_peak(p, p.max_capacity_mw) for p in plants])
    mtpsecs = _split_capped(site.tec_mw, [_ealf(p, p.alf) * p.max_capacity_mw for p in plants])
    charges = [
        _priced(plant, tariff, plant.scaled_generic_alf, _ealf(plant, plant.alf), capacities)
        for plant, capacities in zip(
            plants, zip(mtpstec, mtpstecpk, mtpsecs, strict=True), strict=True
        )
    ]
    if not_shared is NotShared.FORMULA:
        return charges
    # The annex's printed figures multiply by EALF a second time [A8].
    rate = tariff.year_round_not_shared
    return [replace(c, not_shared_gbp=charge(c.ealf * c.mtpsecs_mw, rate)) for c in charges]
