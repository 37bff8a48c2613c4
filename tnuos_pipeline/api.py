"""What a hypothetical site would pay. docs/api.md describes this."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.findings import Findings, InputError, fault
from tnuos_pipeline.domain.kinds import AlfBasis, Method, Technology
from tnuos_pipeline.domain.money import total
from tnuos_pipeline.domain.names import did_you_mean, listed
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.technologies import technology_named
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.technologies import predominant_technology
from tnuos_pipeline.rules.load_factors.derived import ChargedMix, StationHistory, SubjectHistory
from tnuos_pipeline.rules.wider.methods import Site, WiderCharge, ZoneTariff, wider_charges
from tnuos_pipeline.rules.wider.sites import site_from_history, zone_tariffs
from tnuos_pipeline.schemas.columns import MOST_GIVEN_ALF, MOST_STATION_MW
from tnuos_pipeline.schemas.inputs import GENERIC_ALFS, WIDER_TARIFFS
from tnuos_pipeline.sources.tariffs import packaged_tariffs, packaged_years

__all__ = ["InputError", "Quote", "Unit", "quote", "quote_all_zones"]


@dataclass(frozen=True)
class Unit:
    """Plant on a meter of its own. `alf` is over its share of TEC; None takes the generic."""

    technology: str
    max_capacity_mw: float
    alf: float | None = None


@dataclass(frozen=True)
class Quote:
    year: ChargingYear
    zone: int
    site: Site
    tariff: ZoneTariff
    charges: Mapping[Method, Sequence[WiderCharge]]

    @property
    def wider_gbp(self) -> dict[Method, float]:
        """The initial wider charge under each method."""
        return {method: total(c.total_gbp for c in each) for method, each in self.charges.items()}


def _technology(name: str) -> Technology:
    if technology := technology_named(name):
        return technology
    raise fault(
        f"{name!r} is not a technology.",
        f"{did_you_mean(name, map(str, Technology))}Use one of {listed(Technology, 20)}.",
    )


def _mix(
    tec_mw: float, units: Sequence[Unit], station_alf: float | None
) -> tuple[dict[Technology, float], dict[Technology, float]]:
    """Each technology's capacity and given ALF."""
    found, grouped = Findings(), dict[Technology, list[Unit]]()
    if not units:
        found.error("The site has no unit.", "Give at least one.")
    for what, mw in (("TEC", tec_mw), *((unit.technology, unit.max_capacity_mw) for unit in units)):
        if not 0 < mw <= MOST_STATION_MW:
            found.error(
                f"{what} is {mw} MW.", f"Give a figure above 0 and up to {MOST_STATION_MW:,}."
            )
    for given in (station_alf, *(unit.alf for unit in units)):
        if given is not None and not 0 <= given <= MOST_GIVEN_ALF:
            found.error(f"An ALF is {given}.", "Give a fraction, such as 0.45.")
    for unit in units:
        with found.collecting():
            grouped.setdefault(_technology(unit.technology), []).append(unit)
    for technology, same in grouped.items():
        if len({unit.alf for unit in same}) > 1:
            found.error(
                f"The {technology} units have different ALFs.",
                "A technology has one: give the same for each.",
            )
    found.raise_errors()
    capacity = {t: math.fsum(unit.max_capacity_mw for unit in grouped[t]) for t in sorted(grouped)}
    return capacity, {t: same[0].alf for t, same in grouped.items() if same[0].alf is not None}


def _site(
    year: ChargingYear,
    generics: Mapping[Technology, float],
    tec_mw: float,
    units: Sequence[Unit],
    station_alf: float | None,
    predominant: str | None,
) -> Site:
    capacity, given = _mix(tec_mw, units, station_alf)
    main = predominant_technology(capacity, _technology(predominant) if predominant else None)
    history = StationHistory(
        SubjectHistory(given_alf=station_alf),
        {technology: SubjectHistory(given_alf=alf) for technology, alf in given.items()},
    )
    mix = ChargedMix(tec_mw, capacity, main, len(capacity) > 1)
    site = site_from_history(mix, history, generics, parameters_for(year).categories)
    if not site or site.multi_technology != mix.multi_technology:
        raise fault(
            f"A generic ALF that it needs is not known for {year}.", "Give each unit's ALF."
        )
    return site


def quote_all_zones(
    *,
    tec_mw: float,
    units: Sequence[Unit],
    year: str | ChargingYear | None = None,
    station_alf: float | None = None,
    predominant: str | None = None,
    original_alf_basis: str = AlfBasis.STATION_TEC,
) -> list[Quote]:
    """The site in each zone, on NESO's published tariffs. Raises InputError."""
    try:
        chosen = packaged_years()[-1] if year is None else ChargingYear.parse(str(year))
        basis = AlfBasis(original_alf_basis)
    except ValueError as error:
        raise fault(f"{error}.", "Correct it.") from None
    published = packaged_tariffs(chosen)
    if not published:
        raise fault(
            f"The package has no published tariffs for {chosen}.",
            f"Quote for {listed(packaged_years())}, or use `tnuos run` with your own tariffs.",
        )
    generics = {row["technology"]: row["alf"] for row in published[GENERIC_ALFS]}
    site = _site(chosen, generics, tec_mw, units, station_alf, predominant)
    return [
        Quote(
            chosen, zone, site, tariff, {m: wider_charges(site, tariff, m, basis) for m in Method}
        )
        for zone, tariff in zone_tariffs(WIDER_TARIFFS.frame(published[WIDER_TARIFFS])).items()
    ]


def quote(
    *,
    zone: int,
    tec_mw: float,
    units: Sequence[Unit],
    year: str | ChargingYear | None = None,
    station_alf: float | None = None,
    predominant: str | None = None,
    original_alf_basis: str = AlfBasis.STATION_TEC,
) -> Quote:
    """One site's wider charge under all three methods. Raises InputError."""
    quotes = quote_all_zones(
        tec_mw=tec_mw,
        units=units,
        year=year,
        station_alf=station_alf,
        predominant=predominant,
        original_alf_basis=original_alf_basis,
    )
    for each in quotes:
        if each.zone == zone:
            return each
    raise fault(f"There is no zone {zone}.", f"Use {quotes[0].zone} to {quotes[-1].zone}.")
