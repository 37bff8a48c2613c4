"""The adjustment that each method would need. The cap is 1 TWh × €2.50 × 0.5 / 1.25 = £1m.

A pays £1.85m. B's baseline is 100 × (15 × 0.4 + 12) = £1.8m, and WACM1 adds 25 MW × £5 of Peak.
"""

import pytest

from tests.rules.support import Case

INPUTS = {"output_twh": 1, "error_margin": 0.5, "eur_per_gbp": 1.25, "pre_existing_local_gbp": 0}


def fleet(**inputs):
    case = Case().tariffs({1: (5, 15, 12, -3)}).station(alf=0.5)
    units = [("T_W", "Onshore_Wind", 100), ("T_B", "Battery", 25)]
    case.station("B", units=units, alf={"Onshore_Wind": 0.45, "Battery": 0.2})
    return case.add("adjustment_inputs", INPUTS | {"revenue_method": "baseline"} | inputs)


def test_a_method_change_reaches_single_technology_stations_through_the_adjustment():
    case = fleet()
    assert case.get("adjustment_comparison")[::2] == [
        ("baseline", 1_000_000, 3_650_000, 0, 0.2, -13.25),
        ("wacm1", 1_000_000, 3_775_000, 0, 0.2, -13.875),
    ]
    assert case.get("method_impact", method="wacm1") == [
        ("A", "wacm1", 1_850_000, -1_387_500, 462_500, -62_500),
        ("B", "wacm1", 1_925_000, -1_387_500, 537_500, 62_500),
    ]
    assert case.bill() == 1_550_000  # Bills keep the published -£3.


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("baseline", [(10_000_000, -4.75), (10_125_000, -4.8125)]),
        ("wacm1", [(9_875_000, -4.6875), (10_000_000, -4.75)]),
    ],
)
def test_stations_outside_the_fleet_pay_the_same_under_every_method(method, expected):
    national = {"wider_revenue_gbp": 10e6, "charging_base_gw": 2, "pre_existing_local_gbp": 500_000}
    case = fleet(**national, revenue_method=method)
    assert (
        case.get("adjustment_comparison", "wider_revenue_gbp adjustment_gbp_per_kw")[::2]
        == expected
    )


def test_the_adjustment_is_never_positive():
    case = fleet(output_twh=10, error_margin=0.2)
    assert set(case.get("adjustment_comparison", "cap_gbp adjustment_gbp_per_kw")) == {(16e6, 0)}


def test_there_is_no_comparison_without_the_inputs_or_a_liable_station():
    assert Case().station().get("method_impact") == []
    assert Case().station(tec=0).add("adjustment_inputs", INPUTS).get("adjustment_comparison") == []
