"""Offshore tariffs derived from an OFTO's costs."""

import pytest

from tests.rules.local.support import ASSETS, ofto, served
from tests.rules.support import Case, codes, said

ROW = "ofto_assets.csv, row 2"


def test_revenue_is_split_by_cost_and_charged_on_ratings():
    case = ofto(served(Case())).station("B")
    assert case.get("ofto_tariffs") == [("Far", "2026/27", 20e6, 1, 1, 12.5, 20, 0)]
    assert codes(case.found) == []


def test_later_years_follow_revenue_from_the_first_year_of_the_price_control():
    case = ofto(served(Case(2027)), first_year="2019/20", etuos_gbp_per_kw=2)
    assert case.get("ofto_tariffs") == [("Far", "2026/27", 20e6, 1.1, 1, 13.75, 22, 2.2)]


@pytest.mark.parametrize(("export", "factor", "circuit"), [(600, 1.5, 33), (900, 1.8, 39.6)])
def test_the_security_factor_is_on_all_the_tec_served_in_the_fixing_year(export, factor, circuit):
    case = served(served(Case(2027), tec=300), "B", 100).tec("2027-04-01", 900)
    ofto(served(case, "C", generator="Other"), circuits=2, export_capacity_mw=export)
    assert case.get("ofto_tariffs", "security_factor circuit_gbp_per_kw") == [(factor, circuit)]


def test_none_is_derived_before_its_first_year_or_with_no_tec_to_serve():
    case = served(served(served(Case()), "B", 0, "Shut"), "C", generator="Later")
    ofto(case, offshore_generator="Unused")
    ofto(
        ofto(case, {}, offshore_generator="Shut"),
        {},
        offshore_generator="Later",
        first_year="2027/28",
    )
    assert ofto(case).get("ofto_tariffs", "offshore_generator") == ["Far"]
    assert said(case.found, "ofto_unused") == [
        f"warning: {ROW}: No station has 'Unused' as its offshore_generator."
    ]


@pytest.mark.parametrize(("export", "tec"), [(None, 400), (600, 0)])
def test_two_circuits_need_an_export_capacity_and_some_tec(export, tec):
    case = ofto(
        served(Case(2027), tec=tec).tec("2027-04-01", 400), circuits=2, export_capacity_mw=export
    )
    assert said(case.after("ofto_tariffs")) == [
        f"error: {ROW}: With two or more circuits, the security factor needs an export capacity "
        "and some TEC in the OFTO's first year of the price control. Give export_capacity_mw, and "
        "check first_year against the station's TEC."
    ]


@pytest.mark.parametrize(
    "changes", [{"revenue": {"2026/27": 0}}, {name: 0 for name in ASSETS if "_cost_" in name}]
)
def test_costs_and_revenue_cannot_be_zero(changes):
    assert said(ofto(served(Case()), **changes).after("ofto_tariffs")) == [
        f"error: {ROW}: Its capital costs, or its revenue in the first year of the price control, "
        "are zero. Give the real figures, or its tariffs in offshore_tariffs."
    ]


def test_revenue_is_needed_for_the_year_and_the_fixing_year():
    assert said(ofto(served(Case(2028)), {"2027/28": 1}).after("ofto_tariffs")) == [
        f"error: {ROW}: 'Far' has no OFTO revenue for 2026/27 or 2028/29. Add it to ofto_revenue."
    ]


@pytest.mark.parametrize(
    ("publication", "expected"),
    [("final", (12.5, "Far from the OFTO's costs")), (None, (7, "FAR from offshore_tariffs.csv"))],
)
def test_derived_tariffs_rank_below_the_users_own_and_above_nesos(publication, expected):
    case = ofto(served(Case())).offshore_tariffs("FAR", 7, 8, 9, publication=publication)
    assert case.get("local_tariffs", "tariff_gbp_per_kw detail")[0] == expected
