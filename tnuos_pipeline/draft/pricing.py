"""What a drafted station would pay a year, by the run's own rules, and what a change would move."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tnuos_pipeline.domain.kinds import AlfBasis, Connection, Method, Technology
from tnuos_pipeline.domain.money import charge, total
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.draft.fleet import Station
from tnuos_pipeline.draft.local_details import LocalPrices, SubstationKind
from tnuos_pipeline.draft.tables import estimates_in
from tnuos_pipeline.rules.capacity.stations import exemption
from tnuos_pipeline.rules.wider.methods import Plant, Site, ZoneTariff, wider_charges


@dataclass(frozen=True)
class Terms:
    """All that a baseline bill on generic ALFs depends on, named as the input columns are."""

    zone: int
    technology: Technology
    tec_mw: float
    connection: Connection
    substation: str | None = None
    voltage_kv: int | None = None
    redundancy: bool | None = None
    substation_tec_mw: float | None = None
    offshore_generator: str | None = None
    extra_alf: float = 0.0


def terms_of(station: Station) -> Terms:
    local = {column: each.value for column, each in estimates_in(station.local).items()}
    zone, tec_mw = station.zone.value, station.project.tec_mw
    return Terms(zone, station.technology, tec_mw, station.connection.value, **local)


@dataclass(frozen=True)
class Pricing:
    zones: Mapping[int, ZoneTariff]
    generic_alfs: Mapping[Technology, float]
    local: LocalPrices
    parameters: Parameters

    @cached_property
    def _circuits(self) -> dict[str, float]:
        return {name_key(name): tariff for name, tariff in self.local.circuits.items()}

    @cached_property
    def _offshore(self) -> dict[str, float]:
        return {name_key(name): tariff for name, tariff in self.local.offshore.items()}

    def _wider_gbp(self, terms: Terms) -> float:
        technology, alf = terms.technology, self.generic_alfs[terms.technology] + terms.extra_alf
        plant = Plant(technology, self.parameters.categories[technology], terms.tec_mw, *[alf] * 3)
        site = Site(terms.tec_mw, alf, technology, False, (plant,))
        lines = wider_charges(site, self.zones[terms.zone], Method.BASELINE, AlfBasis.STATION_TEC)
        return total(line.total_gbp for line in lines)

    def _local_gbp_per_kw(self, terms: Terms) -> float:
        if terms.connection is Connection.EMBEDDED:
            return 0
        large = (terms.substation_tec_mw or terms.tec_mw) >= self.parameters.large_substation_mw
        kind = SubstationKind(terms.voltage_kv or 0, bool(terms.redundancy), large)
        return (
            self.local.substations.get(kind, 0)
            + self._circuits.get(name_key(terms.substation or ""), 0)
            + self._offshore.get(name_key(terms.offshore_generator or ""), 0)
        )

    def _gbp(self, terms: Terms) -> float:
        if exemption(terms.connection, terms.tec_mw, self.parameters):
            return 0
        return self._wider_gbp(terms) + charge(terms.tec_mw, self._local_gbp_per_kw(terms))

    def at_stake_gbp(self, station: Station, **other: Any) -> float | None:
        """How far the bill would move on other terms; None if either zone has no tariff."""
        terms = terms_of(station)
        changed = replace(terms, **other)
        if not {terms.zone, changed.zone} <= self.zones.keys():
            return None
        return abs(total([self._gbp(changed), -self._gbp(terms)]))
