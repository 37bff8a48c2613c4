"""The CMP242 consultation's interlink and OFTO examples."""

import pytest

from tests.rules.interlinks.support import offshore, pair, shares
from tests.rules.local.support import ofto
from tests.rules.support import Case, said

ANNEX_4 = {
    "circuit_cost_gbp": 116e6,
    "transformer_cost_gbp": 10e6,
    "switchgear_cost_gbp": 2.5e6,
    "platform_cost_gbp": 125e6,
    "other_cost_gbp": 50e6,
    "circuit_rating_mw": 420,
    "transformer_rating_mva": 640,
    "switchgear_rating_mva": 680,
    "platform_rating_mva": 640,
    "civils_discount_gbp_per_kw": 0.404447,
}
TARIFFS = "circuit_gbp_per_kw substation_gbp_per_kw"


def tariffs(case):
    return [round(each, 4) for each in shares(case, "tariff_gbp_per_kw")]


def test_shares_under_all_eight_options():
    row = pair(interlink_firm_weight=0.5).one("interlink_options", station="A")
    found = [row[f"share_{each}"] for each in ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii")]
    # Paragraph 2.59 calls 38.6% option iii; it is option iv.
    assert found == [0.5, 0.428571, 0.45, 0.385714, 0, 0.592593, 0.547529, 0.457627]


def test_tariffs_under_option_viii():
    assert tariffs(pair()) == [3.8136, 3.3898]


@pytest.mark.parametrize(
    ("tec_mw", "b_pays", "over"), [(100, 338_983.05, -67_796.61), (140, 474_576.27, 67_796.61)]
)
def test_a_change_of_tec_within_the_price_control(tec_mw, b_pays, over):
    """Paragraphs 2.68 and 2.69 print £0.38M for 100 MW × £3.39, and £0.06M for £0.068M."""
    case = pair(2025, "2024/25").tec("2025-04-01", tec_mw, station="B")
    assert [case.bill("interlink_gbp", name) for name in "AB"] == [343_220.34, b_pays]
    assert shares(case, "over_recovery_gbp") == [over, over]


def test_the_next_price_control_fixes_shares_afresh():
    case = pair(2026, "2024/25").tec("2025-04-01", 100, station="B")
    assert shares(case) == [0.503106, 0.496894]
    assert tariffs(case) == [4.1925, 3.7267]


def annex_4(start=2026, **more):
    case = offshore(Case(start), "A", 400, 0.5, 420, offshore_generator="far")
    return ofto(case, {"2026/27": 25e6, "2027/28": 27.5e6}, **ANNEX_4, **more)


def test_annex_4_offshore_tariffs():
    case = annex_4().tariffs({1: (0, 0, 0, 2.974367)})
    assert case.get("ofto_tariffs", TARIFFS) == [(22.750451, 17.273804)]
    assert case.bill("total_initial_gbp") == 17_199_448.80  # 400 MW × £42.998622/kW


def test_offshore_tariffs_follow_revenue_within_the_price_control():
    (found,) = annex_4(2027).get("ofto_tariffs", TARIFFS)
    assert found == pytest.approx((22.750451 * 1.1, 17.273804 * 1.1), abs=1e-6)
    assert "no OFTO revenue for 2028/29" in said(annex_4(2028).after("ofto_tariffs"))[0]


@pytest.mark.parametrize(("export", "factor"), [(600, 1.5), (900, 1.8)])
def test_the_security_factor_of_two_circuits(export, factor):
    row = annex_4(circuits=2, export_capacity_mw=export).one("ofto_tariffs")
    assert row["circuit_gbp_per_kw"] == pytest.approx(22.750451 * factor, abs=2e-6)
