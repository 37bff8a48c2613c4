"""The gap rule. 1% of 2024/25 is 175.2 periods."""

import pytest

from tests.rules.support import PAIR, Case, codes, doubts, said

TENTH = {"lf": 0.36, "gap": 1_752}
STOP = (
    "the limit is 1%. Add the files to metered/ and fpn/, give its dates or its ALFs, or set "
    'gaps = "generic" or "zero" in tnuos.toml.'
)


def lacking(days, feeds=("metered", "fpn"), **settings):
    """One year at a load factor of 0.7, less some days of June."""
    case = Case(**settings).station(commissioned="2024-04-01").history("T_A-1", 35)
    for feed in feeds:
        case.energy("T_A-1", 2024, None, "2024-06-01", f"2024-06-{days:02d}", feed=feed)
    return case


def with_years(*years, alf=None, **settings):
    case = Case(**settings).station(alf=alf, commissioned="2022-04-01")
    return case.years("A", *years).years("T_A-1", *years, level="unit")


def test_up_to_one_percent_counts_as_zero_with_a_warning():
    case = lacking(3)
    assert case.alf() == 0.498082  # (0.7 × (1 - 144 / 17520) + 0.8) / 3
    assert said(case.found, "history_gap") == [
        "warning: A: Half-hourly data is missing in 2024/25 (144 periods, 0.82% of the year) for "
        "T_A-1. These gaps count as zero output."
    ]
    assert codes(case.found) == ["history_gap"]


def test_more_stops_the_run_naming_every_unit_and_year():
    case = with_years({"lf": 0.4, "gap": 176}, {"lf": 0.4, "gap": 175}, {"lf": 0.4, "gap": 192})
    found = case.station("B").years("T_B-1", TENTH, level="unit", station="B").after("load_factors")
    assert said(found) == [
        "error: metered/: A: Half-hourly data is missing in 2022/23 (176 periods, 1.00% of the "
        f"year), 2024/25 (192 periods, 1.10% of the year) for T_A-1; {STOP}",
        "error: metered/: B: Half-hourly data is missing in 2024/25 (1,752 periods, 10.00% of the "
        f"year) for T_B-1; {STOP}",
    ]
    (warning,) = said(found, "history_gap")
    assert "missing in 2023/24 (175 periods, 1.00% of the year) for" in warning


@pytest.mark.parametrize(
    ("gaps", "expected", "effect", "doubt"),
    [
        ("zero", 0.480822, "zero output", {"alf_change": 0.019178, "technology": "CCGT_CHP"}),
        ("generic", 0.491781, "not operating", None),
    ],
)
def test_the_other_rules(gaps, expected, effect, doubt):
    """Without a gap the ALF is 0.5. Thirty days are 0.0821918 of the year, worth 0 or 0.4."""
    case = lacking(30, gaps=gaps)
    assert case.alf() == expected
    assert said(case.found, "history_gap") == [
        "warning: A: Half-hourly data is missing in 2024/25 (1,440 periods, 8.22% of the year) for "
        f"T_A-1. These gaps count as {effect}."
    ]
    assert doubts(case.found, "history_gap") == [doubt]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (None, {"alf_change": 0.013333, "technology_alf_change": 0.026667}),
        (0.5, {"technology_alf_change": 0.026667}),
        ({"Onshore_Wind": 0.5}, {"alf_change": 0.013333}),
    ],
)
def test_a_gap_is_valued_as_if_the_unit_had_run_as_in_the_rest_of_the_year(given, expected):
    """It would add 0.04 over TEC in one of three years, and twice that over half of TEC."""
    case = Case(gaps="zero").station(units=PAIR, alf=given).years("T_W-1", 0.5, TENTH, level="unit")
    case.years("A", 0.5, TENTH).years("Battery", 0.1, level="technology")
    half = {"lf": 0.72, "energy_mwh": 315_360, "capacity_mwh": 438_000}
    found = case.years("Onshore_Wind", half, level="technology").after("load_factors")
    assert doubts(found, "history_gap") == [expected | {"technology": "Onshore_Wind"}]


def test_a_gap_in_a_part_year_that_is_ignored_is_worth_nothing():
    case = with_years(TENTH | {"w": 0.5}, gaps="zero", part_years="generic")
    assert doubts(case.after("load_factors"), "history_gap") == [{"technology": "CCGT_CHP"}]


def test_a_year_with_no_data_cannot_be_valued():
    case = with_years(0.5, {"lf": 0, "gap": 17_520}, gaps="zero")
    assert case.alf() == 0.3  # (0.5 + 0 + 0.4) / 3
    assert doubts(case.found, "history_gap") == [None]


def test_under_generic_a_year_with_no_data_is_not_used():
    case = Case(gaps="generic").station(units=PAIR).energy("T_W-1", 2024, None)
    assert case.alf() == 0.35
    columns = "treatment station_tec_treatment"
    assert case.get("load_factors", columns, subject="Battery")[-1] == ("not used: no data",) * 2


def test_under_generic_a_gappy_year_is_shown_even_beneath_a_given_alf():
    case = with_years(TENTH, alf=0.45, gaps="generic")
    assert case.get("load_factors", "load_factor", level="unit")[-1] == 0.36


def test_fpn_alone_covers_a_period():
    case = lacking(30, feeds=["metered"])
    assert case.alf() == 0.5
    assert said(case.found, "one_feed_missing") == [
        "warning: A: T_A-1 has no metered row in 2024/25 (1,440 periods, 8.22% of the year), so "
        "FPN stands alone. Add the rows, as the greater of the two counts."
    ]


def test_a_missing_feed_is_a_note_up_to_one_percent_and_is_counted_apart_from_gaps():
    years = [{"lf": 0.4, "gap": 10, "fpn_periods": 17_510 - n} for n in (175, 176)]
    found = with_years(years[0], 0.4, years[1]).after("load_factors")
    rest = "so metered output stands alone. Add the rows, as the greater of the two counts."
    assert said(found, "one_feed_missing") == [
        f"warning: A: T_A-1 has no FPN in 2024/25 (176 periods, 1.00% of the year), {rest}",
        f"note: A: T_A-1 has no FPN in 2022/23 (175 periods, 1.00% of the year), {rest}",
    ]


def test_a_silent_unit_and_missing_fpn_each_get_a_warning():
    case = Case().station(units=[("T_1", "Coal", 50), ("T_2", "Coal", 50)]).energy("T_1", 2024, 20)
    found = case.after("load_factors")
    assert codes(found) == ["one_feed_missing", "unit_without_rows"]
    assert "T_1 has no FPN in 2024/25 (17,520 periods" in said(found, "one_feed_missing")[0]
    assert said(found, "unit_without_rows") == [
        "warning: A: T_2 has no metered or FPN row in 2024/25, so is taken as idle. Add the rows, "
        "or correct its id or dates in appendix_c."
    ]


@pytest.mark.parametrize("gaps", ["stop", "zero"])
def test_beneath_a_given_alf_a_large_gap_leaves_a_blank_and_no_finding(gaps):
    case = with_years(0.5, TENTH | {"station_tec_load_factor": 0.2}, alf=0.45, gaps=gaps)
    assert case.get("unit_alfs", "alf basis generic_alf") == [(None, "not worked out", 0.4)]
    columns = "load_factor station_tec_load_factor used"
    unit = case.get("load_factors", columns, level="unit")
    assert unit[3:] == [(0.5, None, False), (None, None, False)]
    assert codes(case.found) == []


@pytest.mark.parametrize(
    ("year", "gaps", "expected"),
    [
        ({"lf": 0.7, "gap": 175}, "stop", 0.5),
        ({"lf": 0.7, "gap": 8_760, "year_fraction": 0.5}, "generic", 0.45),
        ({"lf": None, "gap": 17_520, "year_fraction": 0}, "generic", None),
    ],
    ids=["a small gap", "a part year", "no data at all"],
)
def test_beneath_a_given_alf_a_unit_has_one_only_if_it_has_data(year, gaps, expected):
    assert with_years(year, alf=0.45, gaps=gaps).get("unit_alfs", "alf") == [expected]


@pytest.mark.parametrize(
    ("given", "stops"), [(["Battery"], True), (["Battery", "Onshore_Wind"], False)]
)
def test_a_unit_that_has_left_needs_its_data_if_any_technology_is_measured(given, stops):
    case = Case().station(units=PAIR, alf={None: 0.5, **dict.fromkeys(given, 0.3)})
    found = case.years("T_OLD", TENTH, level="unit").after("load_factors")
    assert len(said(found)) == stops
