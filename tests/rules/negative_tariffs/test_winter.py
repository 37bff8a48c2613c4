"""Whose winter is known, and what is missing from it."""

import pytest

from tests.rules.negative_tariffs.support import negative
from tests.rules.support import LOCAL, Case, codes, said

RECONCILED = "A: Its negative tariff is reconciled on the winter of 2026/27"
FROM_ROWS = "Its peaks come from the rows that are there."


def covered(*metered, zone=2, units=None, **settings):
    """Station A, with that many of each unit's winter periods metered."""
    case = Case(winter_is_over=True, **settings).station(zone=zone, alf=0.5, units=units)
    for number, periods in enumerate(metered, 1):
        counts = {"operating_periods": 5_760, "metered_periods": periods or 0}
        case.add(
            "winter_coverage", station="A", bm_unit=f"T_{number}", idle=periods is None, **counts
        )
    return case


def test_the_final_charge_is_blank_until_february_is_over():
    case = negative(over=False).station("B", alf=0.5)
    assert case.bill("wider_final_gbp total_final_gbp") == (None, None)
    assert case.get("chargeable_capacity") == [("A", 250, None, None), ("B", 100, None, None)]
    assert said(case.found, "winter_awaited") == [
        "note: A: The metered data does not reach 2027-02-28, so the final charge on its negative "
        "tariff is blank."
    ]


def test_a_positive_tariff_is_final_at_once_and_its_peak_is_still_reported():
    assert Case().station(alf=0.5).bill("wider_final_gbp") == 1_850_000
    case = negative(zone=1)
    assert case.get("chargeable_capacity", "winter_peak_mw") == [248.5]
    assert case.bill("wider_final_gbp") == 4_625_000  # 250 MW × £18.50


@pytest.mark.parametrize(
    ("more", "needed"), [(LOCAL | {"substation": "Langage"}, 1), ({"connection": "embedded"}, 0)]
)
def test_a_negative_local_tariff_needs_peaks_too(more, needed):
    found = Case().local_tariffs().station(alf=0.5, **more).after("winter_peaks")
    assert len(said(found, "winter_awaited")) == needed


def test_winter_gaps_stop_the_run_or_warn():
    stop, warn = (
        negative(gaps=gaps).energy("T_A-1", 2026, None, "2027-01-01", "2027-01-02")
        for gaps in ("stop", "generic")
    )
    cause = f"{RECONCILED}, where metered data is missing for 96 periods (1.67%) of T_A-1."
    assert said(stop.after("winter_peaks")) == [
        f'error: metered/: {cause} Add the files to metered/, or set gaps = "generic" or "zero" in '
        "tnuos.toml."
    ]
    assert warn.get("winter_coverage") == [("A", "T_A-1", 5_760, 5_664, False)]
    assert warn.get("chargeable_capacity") == [("A", 250, 248.5, 96)]
    assert said(warn.found, "winter_gap") == [f"warning: {cause} {FROM_ROWS}"]


def test_each_unit_is_judged_alone_and_one_with_no_rows_all_year_is_idle():
    case = covered(5_760 - 57, 5_760, None, 5_759)
    assert case.get("chargeable_capacity", "uncovered_periods") == [57]
    assert [line.split("missing for ")[1] for line in said(case.found, "winter_gap")] == [
        f"57 periods (0.99%) of T_1. {FROM_ROWS}",
        f"1 periods (0.02%) of T_4. {FROM_ROWS}",
    ]
    assert said(case.found, "unit_without_rows") == [
        "warning: A: T_3 has no metered row in 2026/27, so adds nothing to its peaks. Add the "
        "rows, or correct its id or dates in appendix_c."
    ]
    assert len(said(covered(5_760 - 58).after("winter_peaks"))) == 1


@pytest.mark.parametrize(
    ("gaps", "final", "effect"),
    [("generic", None, "and final charge are blank"), ("zero", 0, "count as zero")],
)
def test_a_winter_with_no_rows_is_blank_unless_gaps_are_zero(gaps, final, effect):
    case = covered(0, gaps=gaps)
    assert case.bill("wider_final_gbp") == final
    assert said(case.found, "winter_gap")[0].endswith(f"(100.00%) of T_1. Its peaks {effect}.")
    assert ("winter_too_short" in codes(case.found)) == (gaps == "zero")


@pytest.mark.parametrize(
    ("metered", "peak", "notes"),
    [
        (4_000, 0, ["note: A: Its winter peaks lack data for 1,760 periods."]),
        (5_760, 0, []),
        (0, None, []),
    ],
)
def test_where_no_charge_rests_on_the_peaks_a_gap_is_a_note(metered, peak, notes):
    case = covered(metered, zone=1, gaps="zero")
    assert case.get("chargeable_capacity", "winter_peak_mw") == [peak]
    assert said(case.found, "winter_gap") == notes


def test_plant_with_no_bm_unit_in_winter_leaves_the_peaks_blank():
    units = [
        (None, "Coal", 100),
        (None, "Coal", 10),
        (None, "Battery", 5, None, "2026-11-01"),
        (None, "Onshore_Wind", 5, "2027-02-28"),
        (None, "CCGT_CHP", 5, None, "2026-10-31"),
        (None, "CCGT_CHP", 5, "2027-03-01"),
    ]
    case = covered(units=units).station("B", units=units[:1], zone=2, alf=0.5)
    assert case.get("chargeable_capacity", "winter_peak_mw") == [None, None]
    first, second = said(case.found, "winter_gap")
    assert first == (
        f"warning: {RECONCILED}, but its Coal, Battery, Onshore_Wind has no BM Unit in appendix_c. "
        "Its peaks and final charge are blank."
    )
    assert "but its Coal has no BM Unit" in second


def test_winter_output_that_is_left_out_or_taken_as_zero_is_reported():
    units = [("T_1", "Coal", 100, "2026-10-01", "2027-02-26")]
    case = Case(winter_is_over=True, absent_is_zero=True).station("B", alf=0.5)
    case.station(units=units, zone=2, alf=0.5, commissioned="2026-11-02")
    case.energy("T_B-1", 2026, 1).energy("T_1", 2026, 1).energy("T_1", 2026, None, "2026-12-01")
    found = case.after("winter_peaks")
    # 1 November, and 27 and 28 February.
    assert "A: T_1 made 144 MWh in 2026/27 before" in said(found, "output_outside_dates")[0]
    assert "no metered row in 48 periods of 2026/27" in said(found, "absent_taken_as_zero")[0]


def test_this_years_output_far_above_capacity_is_found_before_winter_ends():
    found = negative(zone=1, over=False).energy("T_A-1", 2026, 200).after("winter_peaks")
    assert "T_A-1 has metered output above 1.5 times" in said(found)[0]
