"""How each project connects, and the details that pick its local tariffs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum, isclose

from rapidfuzz import fuzz

from tnuos_pipeline.domain.kinds import Connection, Technology
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.draft.estimates import Estimate, Sureness
from tnuos_pipeline.draft.places import Place
from tnuos_pipeline.draft.projects import Charged, Project
from tnuos_pipeline.draft.technologies import listed_technologies
from tnuos_pipeline.draft.wording import name_of, without_brackets

MITS = "MITS"
# Sheet TC's parts are unrounded, and the tariff tables have six places.
_SAME_TARIFF = 2e-5
_NODE_KV = {"1": 132, "2": 275, "4": 400}


@dataclass(frozen=True)
class SubstationKind:
    voltage_kv: int
    redundancy: bool
    large: bool


@dataclass(frozen=True)
class LocalPrices:
    """One year's, in GBP/kW."""

    substations: Mapping[SubstationKind, float]
    circuits: Mapping[str, float]
    offshore: Mapping[str, float]


@dataclass(frozen=True)
class LocalDetails:
    """Each field is a column of `stations`; None where it does not apply."""

    substation: Estimate[str | None] | None = None
    voltage_kv: Estimate[int] | None = None
    redundancy: Estimate[bool] | None = None
    substation_tec_mw: Estimate[float] | None = None
    offshore_generator: Estimate[str | None] | None = None


def connection_of(project: Project) -> Estimate[Connection]:
    if project.charged and project.charged.node:
        evidence = f"sheet TC charges it for the onshore substation {project.charged.node}"
        if project.embedded:
            evidence += ", though the register has it as embedded"
            return Estimate(Connection.TRANSMISSION, Sureness.UNSURE, evidence, Connection.EMBEDDED)
        return Estimate(Connection.TRANSMISSION, Sureness.PUBLISHED, evidence)
    if project.embedded:
        return Estimate(Connection.EMBEDDED, Sureness.PUBLISHED, "the register has it as embedded")
    if Technology.OFFSHORE_WIND in listed_technologies(project):
        return Estimate(
            Connection.OFFSHORE, Sureness.LIKELY, "the register has it as offshore wind"
        )
    return Estimate(
        Connection.TRANSMISSION, Sureness.LIKELY, "the register does not call it embedded"
    )


def offshore_generators(
    projects: Sequence[Project], generators: Sequence[str]
) -> dict[Project, str]:
    """Each name in the offshore tariffs goes to the one project that it fits best."""
    ranked = []
    for generator in generators:
        wanted = name_of(generator)
        for project in projects:
            own = name_of(without_brackets(project.name))
            # The first of a series may lack its number in either list.
            if own.holds(wanted) and own.marks ^ wanted.marks <= {"1"}:
                extra_letters = len(own.key) - len(wanted.key)
                misfit = not project.is_built, extra_letters, own.marks != wanted.marks
                ranked.append((misfit, generator, project))
    matched: dict[Project, str] = {}
    for misfit, generator, project in sorted(ranked, key=lambda each: each[0]):
        rivals = [p for m, g, p in ranked if (m, g) == (misfit, generator) and p not in matched]
        if rivals == [project] and generator not in matched.values():
            matched[project] = generator
    return matched


def _circuit_by_tariff(
    project: Project, charged: Charged, place: Place | None, prices: LocalPrices
) -> Estimate[str | None]:
    tariff = charged.circuit_gbp_per_kw
    if isclose(tariff, 0, abs_tol=_SAME_TARIFF):
        return Estimate(MITS, Sureness.PUBLISHED, "sheet TC charges it for no local circuit")
    said = f"sheet TC's circuits come to {figure(tariff)} GBP/kW"
    names = [name_of(text).key for text in (place and place.name, project.site, project.name)]
    same = [n for n, each in prices.circuits.items() if isclose(each, tariff, abs_tol=_SAME_TARIFF)]
    if not same:
        return Estimate(None, Sureness.UNSURE, f"{said}, which is no substation's tariff")
    best = max(same, key=lambda n: max(fuzz.ratio(name_of(n).key, own) for own in names))
    return Estimate(best, Sureness.PUBLISHED, f"{said}, the tariff of {best}")


def _circuit_by_name(
    project: Project, place: Place | None, prices: LocalPrices
) -> Estimate[str | None]:
    site = name_of(project.site)
    own = name_of(without_brackets(project.name))
    tiers = (
        [
            n
            for n in prices.circuits
            if name_of(n).same_place(own) and name_of(n).marks == own.marks
        ],
        [
            n
            for n in prices.circuits
            if name_of(n).same_place(site) and name_of(n).marks == site.marks
        ],
        [n for n in prices.circuits if name_of(n).same_place(site)],
        [n for n in prices.circuits if prices.circuits[n] and site.holds(name_of(n))],
    )
    if name := next((names[0] for names in tiers if names), None):
        if not prices.circuits[name]:
            return Estimate(MITS, Sureness.LIKELY, f"{name} is a node of the main system")
        return Estimate(name, Sureness.LIKELY, f"the circuit tariffs list {name}, named like it")
    if place and (place.point or project.host == "NGET"):
        evidence = f"{place} has no circuit tariff, and is probably on the main system"
        return Estimate(MITS, Sureness.LIKELY, evidence)
    return Estimate(None, Sureness.UNSURE, "no circuit tariff is named like it or its site")


def _kind_by_tariff(charged: Charged, prices: LocalPrices) -> SubstationKind | None:
    tariff, node_kv = charged.substation_gbp_per_kw, _NODE_KV.get((charged.node or " ")[-1])
    same = [
        kind
        for kind, each in prices.substations.items()
        if tariff and isclose(each, tariff, abs_tol=_SAME_TARIFF)
    ]
    return max(same, key=lambda kind: kind.voltage_kv == node_kv, default=None)


def _voltage_by_name(project: Project) -> Estimate[int]:
    named = sorted(
        {int(kv) for kv in re.findall(r"(?<!\d)(132|275|400)(?!\d)", project.site or "")}
    )
    said = f"the register's connection site is {project.site}"
    if len(named) == 1:
        return Estimate(named[0], Sureness.LIKELY, said)
    if named:
        return Estimate(named[0], Sureness.UNSURE, said, named[1])
    usual_kv = 400 if project.host == "NGET" or project.tec_mw > 250 else 132
    evidence = "no file gives its voltage; this is usual for its size and network"
    return Estimate(usual_kv, Sureness.GUESS, evidence, 275)


def _substation_tec(
    project: Project, sharing: Sequence[Project], large: bool | None, large_mw: float
) -> Estimate[float]:
    known_mw = round(fsum(each.tec_mw for each in sharing), 3)
    said = f"the projects at its substation hold {figure(known_mw)} MW"
    if large is None:
        return Estimate(known_mw, Sureness.LIKELY, said)
    if large == (known_mw >= large_mw):
        return Estimate(known_mw, Sureness.PUBLISHED, f"{said}, which suits sheet TC's tariff")
    side = "at least" if large else "under"
    evidence = f"{said}, but sheet TC's tariff is for {side} {figure(large_mw)} MW"
    return Estimate(large_mw if large else project.tec_mw, Sureness.LIKELY, evidence)


def onshore_details(
    project: Project,
    place: Place | None,
    sharing: Sequence[Project],
    prices: LocalPrices,
    sheet_prices: LocalPrices,
    large_mw: float,
) -> LocalDetails:
    """`sharing` are the projects at its substation. `sheet_prices` are those of sheet TC's year."""
    circuit = circuit_of(project, place, prices, sheet_prices)
    if kind := project.charged and _kind_by_tariff(project.charged, sheet_prices):
        evidence = (
            f"sheet TC's substation tariff is {figure(sheet_prices.substations[kind])} GBP/kW"
        )
        voltage = Estimate(kind.voltage_kv, Sureness.PUBLISHED, evidence)
        redundancy = Estimate(kind.redundancy, Sureness.PUBLISHED, evidence)
    else:
        voltage = _voltage_by_name(project)
        usual = circuit.value == MITS or project.host == "NGET"
        evidence = (
            "no file says; most substations have it on the main system, and lack it on a spur"
        )
        redundancy = Estimate(usual, Sureness.GUESS, evidence, not usual)
    size = _substation_tec(project, sharing, kind.large if kind else None, large_mw)
    return LocalDetails(circuit, voltage, redundancy, size)


def circuit_of(
    project: Project, place: Place | None, prices: LocalPrices, sheet_prices: LocalPrices
) -> Estimate[str | None]:
    if project.charged:
        circuit = _circuit_by_tariff(project, project.charged, place, sheet_prices)
        if circuit.value in (None, MITS, *prices.circuits):
            return circuit
    return _circuit_by_name(project, place, prices)
