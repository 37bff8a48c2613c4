"""Half-hourly rows, reduced to days. The data year is 2026/27."""

from tests.rules.support import PAIR, Case

DAY = "2026-06-01"
THREE = [("T_1", "Onshore_Wind", 50), ("T_2", "Onshore_Wind", 60), ("T_3", "Battery", 30)]
COVERAGE = "covered_periods metered_periods fpn_periods idle"


def three_units(**settings):
    case = Case(**settings).station(units=THREE)
    for unit, metered, fpn in (("T_1", 10, 4), ("T_2", 3, 15), ("T_3", -9, -2)):
        case.energy(unit, 2026, metered).energy(unit, 2026, fpn, feed="fpn")
    return case


def on(case, when, columns=None):
    return case.get("daily_output", columns, settlement_date=when)


def test_output_is_the_greater_of_fpn_and_metered_for_each_unit_and_never_negative():
    whole = (48, 48, 48, 48, False)
    assert on(three_units(), DAY) == [
        ("A", "T_1", DAY, "Onshore_Wind", 50, 480, *whole, 480, 480),
        ("A", "T_2", DAY, "Onshore_Wind", 60, 720, *whole, 720, 720),
        ("A", "T_3", DAY, "Battery", 30, 0, *whole, 0, 0),
    ]


def test_the_greater_is_taken_in_each_half_hour_and_days_follow_the_clock():
    case = Case().station().energy("T_A-1", 2026, 10)
    case.energy("T_A-1", 2026, 30, DAY, period=7, feed="fpn")
    days = [on(case, each, "periods output_mwh") for each in (DAY, "2026-10-25", "2027-03-28")]
    assert days == [[(48, 500)], [(50, 500)], [(46, 460)]]


def test_on_the_other_reading_feeds_are_summed_before_the_greater_is_taken():
    """The station has 17 MWh a period, its FPN, and the wind 19. Units share each as 10 to 15."""
    case = three_units(output_basis="station")
    for unit in ("T_1", "T_2", "T_3"):
        for feed in ("metered", "fpn"):
            case.energy(unit, 2026, 0, "2026-06-02", feed=feed)
    case.energy("T_1", 2026, 0.5, "2026-06-02", period=1)
    columns = "output_mwh station_output_mwh technology_output_mwh"
    assert on(case, DAY, columns) == [(480, 326.4, 364.8), (720, 489.6, 547.2), (0, 0, 0)]
    assert on(case, "2026-06-02", columns) == [(0.5, 0.5, 0.5), (0, 0, 0), (0, 0, 0)]


def test_a_shared_meter_has_both_capacities_and_no_technology():
    units = [("T_1", "Solar", 80), ("T_1", "Battery", 30, DAY, "2026-06-02"), ("T_2", "Coal", 5)]
    case = Case().station(units=units).energy("T_1", 2026, 1)
    days = case.get("daily_output", "technology max_capacity_mw", bm_unit="T_1")
    assert days[60:64] == [("Solar", 80), (None, 110), (None, 110), ("Solar", 80)]
    assert set(case.get("daily_peaks", "technology")) == {None}


def test_each_feeds_totals_count_only_the_days_in_force():
    """Its 10 MW is in force for two days; 1.5 times that is 7.5 MWh a period."""
    case = Case().station(units=[("T_1", "Coal", 10, DAY, "2026-06-02")])
    case.energy("T_1", 2026, 7.5, DAY).energy("T_1", 2026, -2, "2026-06-02")
    case.energy("T_1", 2026, 7.6, DAY, period=3).energy("T_1", 2026, 4, DAY, feed="fpn")
    case.energy("T_1", 2026, 0, "2026-06-03").energy("T_1", 2026, 0.5, "2026-06-03", period=1)
    assert case.get("metered_output") == [("2026/27", "A", "T_1", 96, 264.1, 15.2, 1, 1, None, 0)]
    assert case.get("fpn") == [("2026/27", "A", "T_1", 48, 192, 8, 0, 0, None)]
    assert case.get("daily_output", "settlement_date") == [DAY, "2026-06-02"]


def test_capacity_is_judged_day_by_day_and_a_unit_without_any_is_never_over_it():
    units = [("T_1", "Coal", 1, None, "2026-04-01"), ("T_1", "Coal", 9, "2026-04-02")]
    case = Case().station(units=[*units, ("T_2", "Coal", 0)])
    case.energy("T_1", 2026, 2).energy("T_2", 2026, 2)
    assert case.get("metered_output", "periods_over_capacity periods_out_of_force") == [
        (48, 0),
        (0, 0),
    ]


def test_either_feed_covers_a_period_for_its_own_unit_alone():
    case = Case().station(units=PAIR).energy("T_W-1", 2026, 1).energy("T_B-1", 2026, 1)
    case.energy("T_W-1", 2026, None, DAY).energy("T_W-1", 2026, 2, DAY, period=5, feed="fpn")
    assert on(case, DAY, COVERAGE) == [(48, 48, 0, False), (1, 0, 1, False)]


def test_a_unit_with_no_row_all_year_is_idle_where_the_rest_of_its_station_is_covered():
    case = Case().station(units=[*THREE, ("T_4", "Coal", 5, "2026-07-01")]).station("B")
    case.energy("T_1", 2026, 1, DAY, period=1).energy("T_1", 2026, 1, DAY, period=1, feed="fpn")
    case.energy("T_2", 2026, 1, DAY, period=2, feed="fpn")
    assert on(case, DAY, f"station {COVERAGE}") == [
        ("A", 1, 1, 1, False),
        ("A", 1, 0, 1, False),
        ("A", 2, 0, 0, True),
        ("B", 0, 0, 0, False),
    ]
    assert set(case.get("daily_output", "idle", bm_unit="T_4")) == {False}
    assert case.get("metered_output", "highest_mw", bm_unit="T_3") == [None]


def test_with_absent_is_zero_any_units_metered_row_covers_a_period_but_fpn_does_not():
    case = Case(absent_is_zero=True).station(units=[("T_1", "Coal", 100, DAY)]).station("B")
    case.energy("T_B-1", 2026, 1, "2026-05-31", DAY).energy("T_1", 2026, 9, DAY, period=1)
    case.energy("T_1", 2026, 2, DAY, "2026-06-02", feed="fpn")
    days = case.get("daily_output", f"output_mwh {COVERAGE}", station="A")
    assert days[:2] == [(103, 48, 48, 48, False), (0, 0, 0, 0, False)]  # 9 + 47 × 2
    assert case.get("metered_output", "periods_taken_as_zero") == [47, 0]


def test_a_days_peak_is_its_highest_sum_of_metered_rows_and_the_earliest_of_equals():
    when, units = "2026-12-01", [PAIR[0], (*PAIR[1], "2026-12-01")]
    case = Case().station(units=units).energy("T_B-1", 2026, 99, feed="fpn")
    for period, wind, battery in ((3, 0.3, 0), (5, 0.1, 0.2), (9, 0.35, -0.1)):
        case.energy("T_W-1", 2026, wind, when, period=period)
        case.energy("T_B-1", 2026, battery, when, period=period)
    case.energy("T_W-1", 2026, -5, "2026-11-30")
    assert case.get("daily_peaks", settlement_date=when) == [
        ("A", None, when, 3, 0.6, True, 3),
        ("A", "Battery", when, 5, 0.4, True, 3),
        ("A", "Onshore_Wind", when, 9, 0.7, True, 3),
    ]
    eve = case.get("daily_peaks", "metered_mw in_force", settlement_date="2026-11-30")
    assert eve == [(0, True), (0, False), (0, True)]


def test_daily_peaks_run_from_november_to_february():
    days = Case().station().energy("T_A-1", 2026, 1).get("daily_peaks", "settlement_date")
    assert (days[0], days[-1], len(days)) == ("2026-11-01", "2027-02-28", 120)


def test_plant_with_no_bm_unit_has_no_days_but_is_one_of_the_technologies():
    case = Case().station(units=[PAIR[0], (None, "Battery", 50)]).energy("T_W-1", 2026, 1)
    case.station("0", units=[(None, "Coal", 50)])
    assert on(case, DAY, "station bm_unit") == [("A", "T_W-1")]
    assert set(case.get("daily_peaks", "technology")) == {None, "Onshore_Wind"}


def test_output_is_unlisted_only_on_days_when_no_station_has_the_unit():
    case = Case().station(units=[("T_1", "Coal", 100, None, "2026-10-30")])
    case.station("B", units=[("T_1", "Coal", 100, "2026-11-03"), ("T_2", "Coal", 9, DAY)])
    case.energy("T_1", 2026, 1).energy("T_1", 2026, 2, "2026-11-02", feed="fpn")
    # 31 October, then 1 and 2 November.
    assert case.get("unlisted_output") == [("2026/27", "T_1", 48 + 48 + 96, 144)]


def test_a_year_with_no_unit_in_force_has_no_days():
    case = Case().station(units=[("T_1", "Coal", 100, "2027-04-01")]).energy("T_1", 2026, 1)
    assert case.get("daily_output") == []
    assert case.get("unlisted_output", "output_mwh") == [17_520]
