"""From five yearly load factors to an ALF. CCGT's generic ALF is 0.4."""

import pytest

from tests.rules.support import PAIR, Case, codes, doubts, said
from tnuos_pipeline.rules.load_factors.alf import average_years

USED, PART, IDLE = "used", "used as a part year", "not used: not operating"
LOWEST, HIGHEST, SPARE = "dropped: lowest", "dropped: highest", "not used: three fuller years"
UNEVEN = ({"lf": 0.9, "w": 0.25}, {"lf": 0.6, "w": 0.75}, {"lf": 0.3, "w": 0.5}, 0.5)


def treatments(case, column="treatment"):
    return case.get("load_factors", column, level="station")


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ((0.1, 0.9, 0.4, 0.2, 0.75), (0.45, "measured", 5, 0)),  # (0.4 + 0.2 + 0.75) / 3
        ((0.9, 0.4, 0.2, 0.6), (0.633333, "measured", 4, 0)),  # (0.9 + 0.4 + 0.6) / 3
        ((0.4, 0.2, 0.72), (0.44, "measured", 3, 0)),
        ((0.2, 0.7), (0.433333, "part generic", 2, 0.333333)),  # (0.2 + 0.7 + 0.4) / 3
        ((), (0.4, "generic", 0, 1)),
        # (0.25 × 0.9 + 2.75 × 0.4) / 3
        (({"lf": 0.9, "w": 0.25},), (0.441667, "part generic", 0, 0.916667)),
        (({"lf": 1, "w": 0.5}, 0.4, 0.2, 0.3), (0.3, "measured", 3, 0)),
        ((0, 0, 0), (0, "measured", 3, 0)),
    ],
)
def test_years_are_chosen_and_filled(years, expected):
    case = Case().station().years("A", *years)
    assert case.get("station_alfs") == [("A", *expected, 0.4)]
    assert case.alf() == expected[0]


def test_each_year_records_why_it_was_dropped():
    case = Case().station().years("A", 0.1, 0.9, 0.4, 0.2, 0.6)
    assert treatments(case, "data_year treatment used operating_periods station_tec_treatment") == [
        ("2020/21", LOWEST, False, 17_520, None),
        ("2021/22", HIGHEST, False, 17_520, None),
        ("2022/23", USED, True, 17_520, None),
        ("2023/24", USED, True, 17_568, None),
        ("2024/25", USED, True, 17_520, None),
    ]
    assert codes(case.after("station_alfs")) == []


def test_the_fullest_part_years_are_taken_first():
    case = Case().station().years("A", *UNEVEN)
    assert case.alf() == 0.466667  # (0.5 + 0.75 × 0.6 + 0.5 × 0.3 + 0.75 × 0.4) / 3
    assert treatments(case) == [IDLE, SPARE, PART, PART, USED]
    assert treatments(case, "data_year")[0] == "2020/21"


def test_the_later_of_two_equal_part_years_is_taken():
    average = average_years([(0.2, 0.5), (0.8, 0.5), (0.3, 1), (0.5, 1)])
    assert average.treatments == (SPARE, PART, USED, USED)
    assert average.measured == pytest.approx(0.4)  # (0.5 × 0.8 + 0.3 + 0.5) / 3


def test_on_the_other_reading_the_generic_takes_a_part_years_place():
    case = Case(part_years="generic").station().years("A", *UNEVEN)
    assert case.alf() == 0.433333  # (0.5 + 2 × 0.4) / 3
    assert treatments(case) == [IDLE, *["not used: a part year"] * 3, USED]


def test_a_station_takes_its_predominant_technologys_generic_and_a_unit_its_own():
    case = Case().station(units=PAIR, commissioned="2026-04-01")
    assert case.alf() == 0.35
    assert case.get("unit_alfs") == [
        ("A", "T_B-1", "Battery", 0.1, "generic", 0, 1, 0.1),
        ("A", "T_W-1", "Onshore_Wind", 0.35, "generic", 0, 1, 0.35),
    ]


def test_the_units_are_those_in_force_on_any_day_of_the_year():
    units = [
        ("T_1", "Coal", 50, None, "2026-03-31"),
        ("T_2", "Coal", 50, None, "2026-04-01"),
        ("T_3", "Coal", 50, "2027-03-31"),
        ("T_4", "Coal", 50, "2027-04-01"),
        (None, "Coal", 50),
        # One that meters two takes the generic of the larger.
        ("T_5", "Battery", 30),
        ("T_5", "Onshore_Wind", 20),
        ("T_6", "Onshore_Wind", 20),
        ("T_6", "Battery", 20),
    ]
    case = Case().station(units=units).years("T_1", 0.5, level="unit")
    assert case.get("unit_alfs", "bm_unit alf") == [
        ("T_2", 0.3),
        ("T_3", 0.3),
        ("T_5", 0.1),
        ("T_6", 0.35),
    ]
    gone = case.get("load_factors", "load_factor treatment", subject="T_1")
    assert gone[-1] == (0.5, "not used: ALF not calculated")
    assert case.get("alf_history", "subject") == ["A", "T_2", "T_3", "T_5", "T_6"]


def test_a_station_with_no_bm_unit_yet_is_generic():
    case = Case().station(units=[(None, "Coal", 100)])
    assert (case.alf(), case.get("unit_alfs")) == (0.3, [])


def test_a_stations_alf_may_not_pass_100_percent():
    assert Case().station().years("A", 1, 1, 1).alf() == 1
    found = Case().station().years("A", 1, 1.1, 1.2).after("station_alfs")
    assert said(found) == [
        "error: tec.csv: A: Its ALF is 110.0%, but a station's cannot pass 100%. Give the TEC that "
        "it held from 2020/21 to 2024/25 in the tec table, or add the register's issues of those "
        "years. If the TEC is right, check that its output is in MWh."
    ]


@pytest.mark.parametrize(
    ("commissioned", "years", "cause", "doubt"),
    [
        # On its own two years it would be 0.7, and not (0.6 + 0.8 + 0.4) / 3.
        ("2022-03-31", (0.6, 0.8), "on 2022-03-31, yet 33.3%", {"alf_change": 0.1}),
        (None, (), "long ago, yet 100.0%", None),
    ],
)
def test_a_generic_alf_on_an_old_station_is_a_warning(commissioned, years, cause, doubt):
    found = Case().station(commissioned=commissioned).years("A", *years).after("station_alfs")
    assert said(found, "generic_alf_on_old_station") == [
        f"warning: A: It was commissioned {cause} of its ALF is generic. Add its output, give its "
        "earlier TEC and units, or give the date it was commissioned."
    ]
    assert doubts(found, "generic_alf_on_old_station") == [doubt]


def test_a_station_of_just_three_years_is_not_old():
    case = Case().station(commissioned="2022-04-01").years("A", 0.6, 0.8)
    assert codes(case.after("station_alfs")) == []
