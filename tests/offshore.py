"""Offshore stations and interlinks, as in the CMP242 example."""

LINKS = "interlink,station_a,station_b,capacity_mw,first_year"


def offshore(folder, name, tec, alf, circuit, **more):
    units = [(f"T_{name}-1", "Offshore_Wind", tec)]
    folder.station(
        name, tec, units, alf=alf, connection="offshore", main_circuit_mw=circuit, **more
    )


def revenue(folder, link, gbp):
    years = ("2023/24", "2024/25", "2025/26", "2026/27", "2027/28", "2028/29")
    folder.add(
        "interlink_revenue.csv",
        "interlink,charging_year,revenue_gbp",
        *(f"{link},{y},{gbp}" for y in years),
    )


def pair(folder):
    offshore(folder, "A", 90, 0.45, 100)
    offshore(folder, "B", 120, 0.40, 120)
    folder.write("interlinks.csv", LINKS, "AB,A,B,100,2024/25")
    revenue(folder, "AB", 750_000)
    return folder


SHARES = "interlink,from_year,station,share,to_year,initial_tec_mw"


def shares(figures, link="AB"):
    return [round(row["share"], 6) for row in figures.rows("interlink_charges", interlink=link)]


def measured_pair(folder):
    """ALFs are 0.45 and 0.40 in 2026/27; in 2027/28 A's would be 0.4."""
    for name, tec, circuit in (("A", 90, 100), ("B", 120, 120)):
        offshore(folder, name, tec, None, circuit)
    folder.history("T_A-1", 45, 20.25, 20.25, 20.25, 13.5, 0)
    folder.history("T_B-1", *[24] * 6)
    folder.write("interlinks.csv", LINKS, "AB,A,B,100,2026/27")
    revenue(folder, "AB", 750_000)
    return folder
