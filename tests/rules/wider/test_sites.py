"""From a station's tables to its wider charge. Wind has 100 MW and the battery 50; TEC is 120."""

import pytest

from tests.rules.support import GENERICS, PAIR, YEAR, Case, said
from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.rules.load_factors.derived import ChargedMix, StationHistory, SubjectHistory
from tnuos_pipeline.rules.wider.sites import site_from_history

WIND, BATTERY = Technology.ONSHORE_WIND, Technology.BATTERY


def test_each_station_takes_its_zones_tariffs():
    case = Case().station(zone=2).station("B").station("C", zone=2)
    assert case.get("station_tariffs") == [
        ("A", 2, -4, -10, 0, -1),
        ("B", 1, 5, 15, 12, 0),
        ("C", 2, -4, -10, 0, -1),
    ]


def test_a_new_site_on_generic_alfs_under_wacm1():
    """Generics are scaled by 150 / 120 for Shared. E is 100 and 0.1 × 50, both within TEC."""
    case = Case().station(tec=120, units=PAIR)
    columns = "technology alf ealf peak_gbp shared_gbp not_shared_gbp"
    assert case.get("technology_charges", columns, method="wacm1") == [
        ("Battery", 0.125, 0.1, 250_000, 75_000, 60_000),
        ("Onshore_Wind", 0.4375, 1, 0, 525_000, 1_200_000),
    ]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        # Baseline: 120 × (15 × 0.5 + 12). Original: 80 × (15 × 0.4 + 12) + 40 × (5 + 27 × 0.1).
        # WACM1: 50 × 5 + (48 + 12) × 15 + (100 + 15) × 12.
        ({}, [2_340_000, 1_748_000, 2_530_000]),
        ({"original_alf_basis": "mtpstec"}, [2_340_000, 2_204_000, 2_530_000]),  # At 0.6 and 0.3
        ({"wacm1_not_shared": "annex_8"}, [2_340_000, 1_748_000, 2_404_000]),  # 4.5 MW for 15
    ],
)
def test_every_method_is_worked_out_on_the_reading_chosen(settings, expected):
    case = Case(**settings).station(tec=120, units=PAIR, alf={"Onshore_Wind": 0.6, "Battery": 0.3})
    assert case.get("station_charges", "wider_initial_gbp") == expected
    assert case.get("monthly_invoices", "liability_gbp")[0] == expected[2]


def site(generics, apart=True, battery=None):
    mix = ChargedMix(120, {WIND: 100, BATTERY: 50}, WIND, apart)
    history = StationHistory(technologies={BATTERY: battery} if battery else {})
    found = site_from_history(mix, history, generics, parameters_for(YEAR).categories)
    return found and (
        found.alf,
        found.multi_technology,
        [(each.alf, each.station_tec_alf, each.scaled_generic_alf) for each in found.plants],
    )


def test_a_site_is_split_only_if_each_technology_has_alfs_and_a_meter_of_its_own():
    assert site(GENERICS) == (0.35, True, [(0.35, 0.35, 0.4375), (0.1, 0.1, 0.125)])
    assert site(GENERICS, battery=SubjectHistory(given_alf=0))[2][1] == (0, 0, 0)
    whole = (0.35, False, [(0.35, 0.35, 0.35)] * 2)
    assert site({WIND: 0.35}) == site(GENERICS, apart=False) == whole
    assert site({BATTERY: 0.1}) is None


def test_a_zone_with_no_tariff_is_an_error():
    case = Case().tariffs(dict.fromkeys(range(1, 11), (1, 1, 1, 1))).station(zone=27).station("B")
    assert said(case.after("station_tariffs")) == [
        "error: wider_tariffs.csv: A: There is no 2026/27 wider tariff for its zone, 27; there are "
        "for 1, 2, 3, 4, 5, 6, 7, 8, 9, 10. Add the zone's row, or correct the station's zone."
    ]


@pytest.mark.parametrize(("publication", "which"), [(None, ""), ("draft", "draft ")])
def test_a_year_with_no_tariffs_is_an_error(publication, which):
    found = Case(publication=publication).tariffs({}).station().after("station_tariffs")
    assert said(found) == [
        f"error: wider_tariffs.csv: There are no {which}wider tariffs for 2026/27. Add them to "
        "wider_tariffs, put NESO's files in tariffs/, or run `tnuos fetch`."
    ]
