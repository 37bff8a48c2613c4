"""Coal and wind have 80 MW each on 100 of TEC. With only P and A -1, wind pays -£50,000."""

import pytest

from tests.rules.support import Case, codes

UNITS = [("T_C", "Coal", 80), ("T_W", "Onshore_Wind", 80)]


def site(peak, peaks_mw=((None, 60), ("Coal", 40), ("Onshore_Wind", 60)), **settings):
    """On these peaks MTPSTEC is 24 and 36 MW, and coal's MTPSTECPK is 40."""
    case = Case(**settings).tariffs({1: (peak, 0, 0, -1)})
    case.station(units=UNITS, alf={"Coal": 0.5, "Onshore_Wind": 0.3}, predominant_technology="Coal")
    if peaks_mw:
        rows = ({"station": "A", "technology": kind, "mw": mw} for kind, mw in peaks_mw)
        case.add("winter_peaks", *list(rows) * 3)
        case.add("chargeable_capacity", station="A", winter_peak_mw=peaks_mw[0][1])
    return case


@pytest.mark.parametrize(("scope", "expected"), [("station", 100_000), ("technology", 234_000)])
def test_a_multi_technology_station_is_reworked_on_each_technologys_peaks(scope, expected):
    """Coal goes from 80 × 4 - 50 = 270 to 160 - 24 = 136, and wind from -50 to -36."""
    case = site(4, None, negative_scope=scope, winter_is_over=True)
    case.energy("T_C", 2026, 0).energy("T_C", 2026, 20, period=35)
    case.energy("T_W", 2026, 30).energy("T_W", 2026, 0, period=35)
    assert case.bill("wider_initial_gbp wider_final_gbp") == (220_000, expected)
    assert case.bill("wider_final_gbp", method="baseline") == 300_000
    assert "winter_too_short" not in codes(case.found)


def test_each_row_shows_what_it_was_reworked_on():
    columns = "method technology reconciled winter_peak_mw final_mtpstec_mw final_peak_gbp"
    assert site(4).get("technology_charges", columns) == [
        ("baseline", "Coal", False, None, 100, 400_000),
        ("original", "Coal", True, 40, 24, 96_000),
        ("original", "Onshore_Wind", True, 60, 36, 0),
        ("wacm1", "Coal", True, 40, 24, 160_000),
        ("wacm1", "Onshore_Wind", True, 60, 36, 0),
    ]
    baseline = site(0).get("technology_charges", columns, method="baseline")
    assert baseline == [("baseline", "Coal", True, 60, 60, 0)]


@pytest.mark.parametrize(
    ("peak", "expected"),
    [
        (4, (220_000, 220_000)),
        (1.25, (0, 0)),
        (0.75, (-40_000, -30_000)),  # 60 - 100, then 30 - 60
    ],
)
def test_on_the_other_reading_only_a_negative_whole_is_reworked(peak, expected):
    assert (
        site(peak, negative_trigger="station").bill("wider_initial_gbp wider_final_gbp") == expected
    )


def test_a_technology_whose_charge_is_zero_is_not_negative():
    case = site(0.625, negative_scope="technology")  # Coal pays 50 - 50.
    assert case.get("technology_charges", "reconciled", method="wacm1") == [False, True]


def test_a_technology_with_no_peaks_takes_no_share():
    case = site(4, ((None, 60), ("Onshore_Wind", 60)))
    assert case.get("technology_charges", "final_mtpstec_mw", method="wacm1") == [0, 60]
    assert site(4, ((None, 0),)).bill("wider_final_gbp") == 0


def test_peaks_are_needed_if_any_method_is_negative():
    case = site(4, None, method="baseline")
    assert case.get("station_charges", "wider_final_gbp") == [300_000, None, None]
    assert codes(case.found).count("winter_awaited") == 1


def test_even_if_only_the_baseline_is():
    case = Case().tariffs({1: (0, -10, 0, 0)})
    given = {None: 0.5, "Coal": 0, "Onshore_Wind": 0}
    case.station(units=UNITS, alf=given, predominant_technology="Coal")
    assert case.get("station_charges", "wider_final_gbp") == [None, 0, 0]
    assert "winter_awaited" in codes(case.found)


def test_the_trigger_is_the_stations_own_total_and_not_its_zones_sign():
    case = Case().tariffs({1: (5, -10, 0, 0)}).station(alf=0.4).station("B", alf=0.6)
    assert case.get("station_charges", "wider_final_gbp", method="wacm1") == [100_000, None]
