"""The choice of three winter peaks."""

from tests.rules.negative_tariffs.support import NESO_EXAMPLE, negative
from tests.rules.support import Case, codes, said


def test_each_peak_is_capped_at_tec_and_the_three_averaged():
    case = negative(NESO_EXAMPLE | {"2026-10-31": 260, "2027-03-01": 260})
    assert case.get("winter_peaks") == [
        ("A", None, "2027-02-06", 35, 251.4, 250),
        ("A", None, "2026-12-13", 35, 250.3, 250),
        ("A", None, "2026-11-19", 35, 245.5, 245.5),
    ]
    assert case.get("chargeable_capacity") == [("A", 250, 248.5, 0)]
    assert codes(case.found) == ["local_details_missing"]
    assert case.bill("wider_initial_gbp wider_final_gbp") == (-2_500_000, -2_485_000)
    assert case.get("reconciliation", "balance_gbp") == [15_000]


def test_peaks_are_eleven_days_apart_and_ties_go_to_the_earliest():
    peaks = {"2026-12-15": 200, "2026-12-25": 199, "2026-12-05": 198, "2026-12-26": 150}
    peaks |= {"2027-01-05": 149, "2026-12-04": 90, "2027-02-01": 90}
    taken = negative(peaks).get("winter_peaks", "settlement_date")
    assert taken == ["2026-12-15", "2026-12-26", "2026-12-04"]


def test_the_third_may_be_just_eleven_days_from_the_second():
    peaks = {"2026-11-01": 200, "2027-02-28": 150, "2027-02-17": 100}
    assert negative(peaks).get("winter_peaks", "settlement_date") == list(peaks)


def test_fpn_plays_no_part_and_a_peak_is_never_below_zero():
    case = negative({}).energy("T_A-1", 2026, -3).energy("T_A-1", 2026, 40, feed="fpn")
    assert case.bill("wider_final_gbp") == 0


def test_only_days_with_tec_count_and_a_peak_with_no_room_is_zero():
    case = negative({"2026-11-05": 90, "2026-11-16": 60, "2026-11-19": 240}).tec("2026-11-17", 0)
    assert case.get("chargeable_capacity", "winter_peak_mw") == [50]  # (90 + 60 + 0) / 3
    assert said(case.found, "winter_too_short") == [
        "warning: A: Its winter days with TEC leave room for 2 peaks of the three. The others "
        "count as zero. Check the dates of its TEC and units."
    ]


def test_a_station_that_shuts_before_winter_has_peaks_of_zero():
    case = Case(winter_is_over=True).station(zone=2, alf=0.5).tec("2026-10-01", 0)
    case.station("B", alf=0.5).tec("2026-10-01", 0, station="B")
    assert case.get("chargeable_capacity") == [("A", 100, 0, 0), ("B", 100, 0, 0)]
    (warning,) = said(case.found, "winter_too_short")
    assert "A: Its winter days with TEC leave room for 0 peaks" in warning


def test_the_cap_is_the_years_tec_and_only_days_with_tec_need_rows():
    case = negative().tec("2026-10-01", 100).tec("2027-02-19", 0)
    case.energy("T_A-1", 2026, None, "2027-02-19", "2027-02-28")
    assert case.get("chargeable_capacity") == [("A", 250, 248.5, 0)]
    assert case.get("winter_coverage", "operating_periods") == [5_280]  # 110 days


def test_a_station_that_is_charged_whole_has_no_peaks_by_technology():
    units = [("T_1", "Coal", 80), ("T_2", "Battery", 9, None, "2026-05-31")]
    units += [("T_2", "Coal", 9, "2026-06-01")]
    case = Case(winter_is_over=True).station(units=units, alf=0.5).energy("T_1", 2026, 5)
    assert case.get("winter_peaks", "technology mw") == [(None, 10)] * 3
