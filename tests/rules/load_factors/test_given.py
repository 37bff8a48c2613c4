"""ALFs from the `alfs` table."""

import pytest

from tests.rules.support import PAIR, Case, codes, said

SHARED_METER = [("T_1", "Onshore_Wind", 100), ("T_1", "Battery", 50)]
BOTH = {"Onshore_Wind": 0.6, "Battery": 0.3}
PERCENT = "If a percentage was meant, write it with %."


def test_a_given_alf_needs_no_history_and_leaves_unit_alfs_blank():
    case = Case().station(alf=0.4500005).energy("T_A-1", 2024, None)
    assert case.get("station_alfs") == [("A", 0.450001, "given", 1, None, 0.4)]
    assert case.get("unit_alfs", "alf") == [None]
    assert codes(case.found) == []


def test_a_given_station_alf_does_not_waive_its_technologies_history():
    case = Case().station(units=PAIR, alf={None: 0.5, "Battery": 0.2}).energy("T_W-1", 2024, None)
    (error,) = said(case.after("load_factors"))
    assert "missing in 2024/25 (17,520 periods, 100.00% of the year) for T_W-1" in error


def test_the_stations_is_the_sum_of_its_technologies():
    case = Case().station(units=PAIR, alf=BOTH).years("A", 0.9)
    # 0.6 × 2/3 + 0.3 × 1/3
    assert case.get("station_alfs") == [("A", 0.5, "sum of given", 1, None, 0.35)]
    assert case.get("technology_alfs") == [
        ("A", "Battery", 0.3, 0.1, 0.3, 1.5, "given", 0, None, 0.1),
        ("A", "Onshore_Wind", 0.6, 0.4, 0.6, 1.5, "given", 0, None, 0.35),
    ]
    assert case.get("load_factors", "used", level="station") == [False] * 5
    assert codes(case.found) == []


def test_the_stations_own_comes_before_that_sum_and_one_technologys_is_not_enough():
    assert Case().station(units=PAIR, alf=BOTH | {None: 0.2}).alf() == 0.2
    assert Case().station(units=PAIR, alf={"Battery": 0.3}).years("A", 0.65).alf() == 0.45


def test_a_station_charged_whole_uses_its_technologies_alfs_only_as_a_sum():
    summed = Case().station(units=SHARED_METER, alf=BOTH)
    assert (summed.alf(), codes(summed.found)) == (0.5, [])
    for given in ({"Battery": 0.3}, {"Battery": 0.3, "Onshore_Wind": 0.6, None: 0.2}):
        found = Case().station(units=SHARED_METER, alf=given).after("load_factors")
        assert said(found, "given_alf_unused")[0] == (
            "warning: alfs.csv, row 2: A: The ALF given for Battery is not used: the station is "
            "charged whole. Give one ALF for the station, or one for each of its technologies."
        )


@pytest.mark.parametrize(
    ("given", "error"),
    [
        (1.2, f"The given ALF is 120.0%, but a station's cannot pass 100%. {PERCENT}"),
        (
            {"Coal": 0.5},
            "An ALF is given for Coal, which it does not have in 2026/27. Correct the technology "
            "here or in appendix_c.",
        ),
    ],
)
def test_a_given_alf_that_cannot_be_right_is_an_error(given, error):
    found = Case().station(alf=given).after("load_factors")
    assert said(found) == [f"error: alfs.csv, row 2: A: {error}"]


def test_a_technologys_may_pass_100_percent_but_their_sum_may_not():
    case = Case().station(units=PAIR, alf={"Onshore_Wind": 1.3, "Battery": 1})
    found = case.station("B", alf=1).station("Shut", 0, alf=2).after("station_alfs")
    assert said(found, "given_alf_over_100") == [
        f"warning: alfs.csv, row 2: A: The given ALF is 130.0%. {PERCENT}"
    ]
    assert said(found) == [
        "error: alfs.csv: A: Its ALF is 120.0%, but a station's cannot pass 100%. Correct its "
        "technologies' given ALFs."
    ]
