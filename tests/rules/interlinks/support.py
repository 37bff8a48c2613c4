"""Offshore stations and interlinks. `pair` is CMP242's example: 40.5 to 48 under option viii."""

from tests.rules.support import Case


def offshore(case, name, tec, alf, circuit, **more):
    units = [(f"T_{name}-1", "Offshore_Wind", tec or 1)]
    more = {"connection": "offshore", "main_circuit_mw": circuit} | more
    return case.station(name, tec, units, alf=alf, **more)


def link(case, name, mw, first="2026/27", gbp=750_000, ends=None):
    a, b = ends or name
    case.add(
        "interlinks", interlink=name, station_a=a, station_b=b, capacity_mw=mw, first_year=first
    )
    if gbp is not None:
        case.add("interlink_revenue", interlink=name, charging_year=case.year, revenue_gbp=gbp)
    return case.add("interlink_revenue", interlink=name, charging_year="2013/14", revenue_gbp=1)


def pair(start=2026, first="2026/27", alf=0.45, gbp=750_000, **more):
    case = offshore(Case(start, **more), "A", 90, alf, 100)
    return link(offshore(case, "B", 120, 0.4, 120), "AB", 100, first, gbp)


def chain(start=2026, second="2026/27", **more):
    """Mean output is 50, 40 and 30 MW; spare main capacity is 50, 10 and 70 MW."""
    case = Case(start, **more)
    for name, alf, circuit in (("A", 0.5, 100), ("B", 0.4, 50), ("C", 0.3, 100)):
        offshore(case, name, 100, alf, circuit)
    return link(link(case, "AB", 60, gbp=700_000), "BC", 25, second, 300_000)


def agree(case, first, shares, last=None, **more):
    for name, share in shares.items():
        years = {"from_year": first, "to_year": last}
        case.add("interlink_shares", interlink="AB", station=name, share=share, **years, **more)
    return case


def shares(case, columns="share", interlink="AB"):
    return case.get("interlink_charges", columns, interlink=interlink)
