"""The eight ways to share an offshore interlink's revenue [242]."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from tnuos_pipeline.domain.kinds import InterlinkOption as Option

NEEDS_CIRCUITS = (Option.FIRM, Option.NON_FIRM, Option.WEIGHTED, Option.RESTRICTED_AVAILABILITY)
NEEDS_ALFS = NEEDS_CIRCUITS[1:]
_NOISE_MW = 1e-9


class UndefinedOptionError(ValueError):
    """The option gives no shares for these generators."""


@dataclass(frozen=True)
class Generator:
    station: str
    tec_mw: float
    alf: float | None
    main_circuit_mw: float | None

    @property
    def mean_output_mw(self) -> float:
        if self.alf is None and self.tec_mw:
            raise UndefinedOptionError(f"the ALF of {self.station} is not known")
        return (self.alf or 0.0) * self.tec_mw

    def spare_mw(self, used_mw: float) -> float:
        if self.main_circuit_mw is None:
            raise UndefinedOptionError(f"main_circuit_mw is not given for {self.station}")
        return max(0.0, self.main_circuit_mw - used_mw)


@dataclass(frozen=True)
class Link:
    ends: tuple[str, str]
    capacity_mw: float


def _reach_mw(station: str, links: Sequence[Link], spare_mw: Mapping[str, float]) -> float:
    """The most that can flow over the interlinks to the others' spare main capacity.

    For a pair this is the paper's `min(spare, I)`; beyond a pair it is a maximum flow [ours].
    """
    others = {name: mw for name, mw in spare_mw.items() if name != station}
    if len(others) == 1:
        return min(*others.values(), fsum(link.capacity_mw for link in links))
    import networkx as nx  # Slow to import, and only pooled groups need it.

    shore = ("shore",)
    graph: nx.DiGraph[object] = nx.DiGraph()
    for link in links:
        for start, end in (link.ends, link.ends[::-1]):
            parallel = graph.get_edge_data(start, end, {"capacity": 0.0})["capacity"]
            graph.add_edge(start, end, capacity=parallel + link.capacity_mw)
    for name, mw in others.items():
        graph.add_edge(name, shore, capacity=mw)
    return float(nx.maximum_flow_value(graph, station, shore, flow_func=nx.flow.edmonds_karp))


def _shared_and_own(option: Option, pair: Sequence[Generator], capacity_mw: float) -> list[float]:
    if len(pair) != 2:
        raise UndefinedOptionError("it is defined for two generators only")
    shared = min(capacity_mw, *(each.tec_mw for each in pair))
    whole = fsum(each.tec_mw for each in pair)
    return [
        shared * (each.tec_mw / whole if option is Option.SHARED_BY_TEC and whole else 0.5)
        + min(capacity_mw, each.tec_mw)
        - shared
        for each in pair
    ]


def _by_access(
    option: Option, group: Sequence[Generator], links: Sequence[Link], weight: float | None
) -> list[float]:
    firm_spare = {each.station: each.spare_mw(each.tec_mw) for each in group}
    firm = [min(g.tec_mw, _reach_mw(g.station, links, firm_spare)) for g in group]
    if option is Option.FIRM:
        return firm
    mean_spare = {each.station: each.spare_mw(each.mean_output_mw) for each in group}
    reach = [_reach_mw(each.station, links, mean_spare) for each in group]
    if option is Option.RESTRICTED_AVAILABILITY:
        return [min(g.mean_output_mw, mw) for g, mw in zip(group, reach, strict=True)]
    non_firm = [
        max(0.0, min(g.tec_mw, mw) - f) for g, mw, f in zip(group, reach, firm, strict=True)
    ]
    if option is Option.NON_FIRM:
        return non_firm
    if weight is None:
        raise UndefinedOptionError("interlink_firm_weight is not set")
    return [weight * f + (1 - weight) * n for f, n in zip(firm, non_firm, strict=True)]


def measures(
    option: Option, group: Sequence[Generator], links: Sequence[Link], weight: float | None
) -> list[float]:
    """Each generator's measure; its share is its measure over their sum."""
    if option is Option.EQUAL:
        values = [1.0 for _ in group]
    elif option is Option.TEC:
        values = [each.tec_mw for each in group]
    elif option in NEEDS_CIRCUITS:
        values = _by_access(option, group, links, weight)
    else:
        values = _shared_and_own(option, group, fsum(link.capacity_mw for link in links))
    if fsum(values) <= _NOISE_MW:
        raise UndefinedOptionError("every generator's measure is 0")
    return values


def shares_of(values: Sequence[float]) -> list[float]:
    return [value / fsum(values) for value in values]
