"""A technology's ALF, on its three bases. TEC is 100 MW, so each MWh a period is 0.02 over it."""

import pytest

from tests.rules.support import PAIR, Case, codes

THREE = "alf station_tec_alf scaled_generic_alf"


def alfs(case, technology):
    (row,) = case.get("technology_alfs", THREE, technology=technology)
    return row


def test_a_ccgt_at_60_percent_that_gains_a_battery_on_the_same_tec_is_at_84():
    units = [("T_A-1", "CCGT_CHP", 100), ("T_B-1", "Battery", 40, "2026-10-01")]
    case = Case().station(units=units, commissioned="2022-04-01").history("T_A-1", 30, 30, 30)
    assert case.get("technology_alfs") == [
        ("A", "Battery", 0.1, 0.1, 0.14, 1.4, "generic", 0, 1, 0.1),
        ("A", "CCGT_CHP", 0.84, 0.6, 0.84, 1.4, "measured", 3, 0, 0.4),
    ]
    assert (case.alf(), codes(case.found)) == (0.6, [])


@pytest.mark.parametrize(
    ("reading", "wind", "ratio"),
    [("own_capacity", [0.6, 0.6], 1.5), ("daily_share", [0.4, 0.6], None)],
)
def test_a_new_technology_takes_its_share_of_the_past_or_only_from_the_day_it_joins(
    reading, wind, ratio
):
    case = Case(technology_history=reading).station(units=[PAIR[0], (*PAIR[1], "2024-04-01")])
    case.history("T_W-1", 20, 20).history("T_B-1", 5)
    assert case.get("load_factors", "load_factor", subject="Onshore_Wind")[3:] == wind
    # (0.3 + 2 × 0.1) / 3, then with 0.1 for 0.3, then with the generic times 1.5.
    assert alfs(case, "Battery") == (0.166667, 0.1, 0.2)
    assert case.get("unit_alfs", "alf complete_years", bm_unit="T_B-1") == [(0.166667, 1)]
    assert case.get("alf_history", "capacity_ratio") == [None, ratio, ratio, None, None]


def test_a_technology_is_scaled_by_its_own_growth_but_not_by_past_tec():
    """Wind had 50 of its 100 MW, so half of its MTPSTEC of 80: 10 MWh a period over 20."""
    units = [("T_1", "Onshore_Wind", 50), ("T_2", "Onshore_Wind", 50, "2025-04-01")]
    case = Case().station(tec=40, units=[*units, ("T_3", "Battery", 50, "2025-04-01")])
    case.tec("2025-04-01", 120).history("T_1", 10)
    assert case.get("load_factors", "load_factor", subject="Onshore_Wind")[-1] == 0.5


def test_a_retired_technology_counts_for_the_station_alone():
    case = Case().station(units=[*PAIR, ("T_C-1", "Coal", 50, None, "2024-03-31")])
    case.history("T_W-1", 6, 6).history("T_B-1", 6, 6).history("T_C-1", 6, None)
    assert case.alf() == 0.316667  # (0.36 + 0.24 + 0.35) / 3
    assert case.get("technology_alfs", "technology") == ["Battery", "Onshore_Wind"]
    coal = case.get("load_factors", "level load_factor used", subject="Coal")
    assert coal[3] == ("technology", 0.36, False)


def test_each_basis_chooses_its_own_years_and_a_technology_may_pass_100_percent():
    years = [(1.1, 0.8), (1.2, 0.5), (1.3, 0.6), (1.4, 0.7)]
    rows = ({"lf": own, "station_tec_load_factor": over_tec} for own, over_tec in years)
    case = Case().station(units=PAIR).years("Onshore_Wind", *rows, level="technology")
    assert alfs(case, "Onshore_Wind") == (1.3, 0.7, 1.3)
    assert case.get("load_factors", "treatment station_tec_treatment", subject="Onshore_Wind") == [
        ("not used: not operating", "not used: not operating"),
        ("dropped: lowest", "used"),
        ("used", "dropped: lowest"),
        ("used", "used"),
        ("used", "used"),
    ]
    assert len(case.get("load_factors", subject="Battery")) == 5


def test_part_years_are_ignored_on_every_basis_if_that_is_the_reading():
    year = {"lf": 0.9, "w": 0.5, "station_tec_load_factor": 0.6}
    case = Case(part_years="generic").station(units=PAIR)
    case.years("Onshore_Wind", year, level="technology")
    assert alfs(case, "Onshore_Wind") == (0.35, 0.35, 0.525)
    shown = case.get("load_factors", "station_tec_treatment", subject="Onshore_Wind")
    assert shown[-1] == "not used: a part year"


def test_a_station_that_is_charged_whole_shows_only_the_technologies_that_ran_apart():
    case = Case().station(units=[("T_1", "Onshore_Wind", 80), ("T_1", "Battery", 30)])
    case.years("Battery", {"lf": 0.2, "station_tec_load_factor": 0.1}, level="technology")
    assert case.get("technology_alfs") == []
    assert case.get("alf_history", "subject technology") == [
        ("A", "Onshore_Wind"),
        ("Battery", "Battery"),
        ("T_1", "Onshore_Wind"),
    ]
    shown = case.get("load_factors", "subject treatment station_tec_treatment", level="technology")
    assert shown == [("Battery", *["not used: ALF not calculated"] * 2)] * 5
