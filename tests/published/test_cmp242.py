"""The CMP242 consultation's interlink and OFTO examples."""

import pytest

from tests.offshore import offshore, pair
from tests.support import TARIFFS, TEC

OFTO = (
    "offshore_generator,first_year,circuit_cost_gbp,transformer_cost_gbp,switchgear_cost_gbp,"
    "platform_cost_gbp,other_cost_gbp,circuit_rating_mw,transformer_rating_mva,"
    "switchgear_rating_mva,platform_rating_mva,circuits,civils_discount_gbp_per_kw,"
    "export_capacity_mw"
)
ANNEX_4 = "Far,2026/27,116e6,10e6,2.5e6,125e6,50e6,420,640,680,640,{circuits},0.404447,{export}"


def test_shares_under_all_eight_options(folder):
    pair(folder).settings("interlink_firm_weight = 0.5")
    row = folder.run(2024).one("interlink_options", station="A")
    shares = [
        round(row[f"share_{o}"], 6) for o in ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii")
    ]
    # Paragraph 2.59 calls 38.6% option iii; it is option iv.
    assert shares == [0.5, 0.428571, 0.45, 0.385714, 0, 0.592593, 0.547529, 0.457627]


def test_tariffs_under_option_viii(folder):
    rows = pair(folder).run(2024).rows("interlink_charges")
    assert [round(row["tariff_gbp_per_kw"], 4) for row in rows] == [3.8136, 3.3898]


@pytest.mark.parametrize(
    ("tec_mw", "b_pays", "over"), [(100, 338_983.05, -67_796.61), (140, 474_576.27, 67_796.61)]
)
def test_a_change_of_tec_within_the_price_control(folder, tec_mw, b_pays, over):
    """Paragraphs 2.68 and 2.69 print £0.38M for 100 MW × £3.39, and £0.06M for £0.068M."""
    pair(folder).add("tec.csv", TEC, f"B,2025-04-01,{tec_mw}")
    figures = folder.run(2025)
    assert [figures.bill(name)["interlink_gbp"] for name in "AB"] == [343_220.34, b_pays]
    assert figures.one("interlink_charges", station="B")["over_recovery_gbp"] == over


def test_the_next_price_control_fixes_shares_afresh(folder):
    pair(folder).add("tec.csv", TEC, "B,2025-04-01,100")
    rows = folder.run(2026).rows("interlink_charges")
    assert [round(row["share"], 6) for row in rows] == [0.503106, 0.496894]
    assert [round(row["tariff_gbp_per_kw"], 4) for row in rows] == [4.1925, 3.7267]


def annex_4(folder, circuits=1, export=""):
    offshore(folder, "A", 400, 0.5, 420, offshore_generator="far")
    folder.write("ofto_assets.csv", OFTO, ANNEX_4.format(circuits=circuits, export=export))
    folder.write(
        "ofto_revenue.csv",
        "offshore_generator,charging_year,revenue_gbp",
        "Far,2026/27,25e6",
        "Far,2027/28,27.5e6",
    )
    return folder


def test_annex_4_offshore_tariffs(folder):
    annex_4(folder).write("wider_tariffs.csv", TARIFFS, "2026/27,1,0,0,0,2.974367")
    figures = folder.run()
    row = figures.one("ofto_tariffs")
    assert (row["circuit_gbp_per_kw"], row["substation_gbp_per_kw"]) == (22.750451, 17.273804)
    assert figures.bill()["total_initial_gbp"] == 17_199_448.80  # 400 MW × £42.998622/kW


def test_offshore_tariffs_follow_revenue_within_the_price_control(folder):
    row = annex_4(folder).run(2027).one("ofto_tariffs")
    assert row["circuit_gbp_per_kw"] == pytest.approx(22.750451 * 1.1, abs=1e-6)
    assert row["substation_gbp_per_kw"] == pytest.approx(17.273804 * 1.1, abs=1e-6)
    assert "no OFTO revenue for 2028/29" in folder.faults(2028)


@pytest.mark.parametrize(("export", "factor"), [(600, 1.5), (900, 1.8)])
def test_the_security_factor_of_two_circuits(folder, export, factor):
    row = annex_4(folder, 2, export).run().one("ofto_tariffs")
    assert row["circuit_gbp_per_kw"] == pytest.approx(22.750451 * factor, abs=2e-6)
