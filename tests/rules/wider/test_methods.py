"""The three methods, on P 5, S 15, N 12 and A -2. Charges are in pounds."""

from dataclasses import astuple

import pytest

from tests.rules.support import plain
from tnuos_pipeline.domain.kinds import AlfBasis, Category, Method, NotShared, Technology
from tnuos_pipeline.rules.wider.methods import Plant, Site, ZoneTariff, wider_charges

TARIFF = ZoneTariff(5, 15, 12, -2)
# Each has an ALF over MTPSTEC, one over TEC, and one with its generic part scaled.
COAL = Plant(Technology.COAL, Category.CARBON, 100, 0.5, 0.25, 0.6)
HYDRO = Plant(Technology.HYDRO, Category.LOW_CARBON, 60, 0.4, 0.12, 0.45)
SOLAR = Plant(Technology.SOLAR, Category.INTERMITTENT, 40, 0.2, 0.04, 0.3)
ALL = (COAL, HYDRO, SOLAR)


def charges(
    method, tec=120, plants=ALL, main=COAL, apart=True, basis="station_tec", reading="formula"
):
    site = Site(tec, 0.3, main.technology, apart, plants)
    found = wider_charges(site, TARIFF, Method(method), AlfBasis(basis), NotShared(reading))
    return [tuple(map(plain, astuple(each))) for each in found]


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        (COAL, ("Coal", 0.3, 0.3, 120, 120, 36, 600_000, 540_000, 432_000, -240_000)),
        (HYDRO, ("Hydro", 0.3, 1, 120, 120, 120, 600_000, 540_000, 1_440_000, -240_000)),
        (SOLAR, ("Solar", 0.3, 1, 120, 0, 120, 0, 540_000, 1_440_000, -240_000)),
    ],
)
def test_the_baseline_is_tec_at_the_predominant_technologys_tariff(main, expected):
    assert charges("baseline", main=main) == [expected]
    for method in ("original", "wacm1"):
        assert charges(method, main=main, apart=False, reading="annex_8") == [expected]


def test_the_original_charges_each_technology_as_a_station_of_its_share_of_tec():
    assert charges("original") == [
        ("Coal", 0.25, 0.25, 60, 60, 15, 300_000, 225_000, 180_000, -120_000),
        ("Hydro", 0.12, 1, 36, 36, 36, 180_000, 64_800, 432_000, -72_000),
        ("Solar", 0.04, 1, 24, 0, 24, 0, 14_400, 288_000, -48_000),
    ]


def test_the_original_may_take_its_alfs_over_mtpstec_but_never_scales_a_generic():
    coal = charges("original", basis="mtpstec")[0]
    assert coal == ("Coal", 0.5, 0.5, 60, 60, 30, 300_000, 450_000, 360_000, -120_000)


def test_wacm1_scales_the_generic_in_the_shared_part_but_not_in_ealf():
    """Peak shares TEC as 100 to 60, and Not Shared as 0.5 × 100 to 60 to 40."""
    assert charges("wacm1") == [
        ("Coal", 0.6, 0.5, 60, 75, 40, 375_000, 540_000, 480_000, -120_000),
        ("Hydro", 0.45, 1, 36, 45, 48, 225_000, 243_000, 576_000, -72_000),
        ("Solar", 0.3, 1, 24, 0, 32, 0, 108_000, 384_000, -48_000),
    ]


def test_wacm1_caps_each_capacity_at_the_technologys_own():
    capacities = [row[3:6] for row in charges("wacm1", tec=200)]
    assert capacities == [(100, 100, 50), (60, 60, 60), (40, 0, 40)]


def test_a_share_of_weights_that_are_all_zero_is_zero():
    wave = Plant(Technology.WAVE, Category.INTERMITTENT, 10, 0.1, 0.1, 0.1)
    assert [row[4] for row in charges("wacm1", plants=(SOLAR, wave), main=SOLAR)] == [0, 0]


def test_the_annexs_reading_multiplies_not_shared_by_ealf_again():
    assert [row[8] for row in charges("wacm1", reading="annex_8")] == [240_000, 576_000, 384_000]
    assert charges("original", reading="annex_8") == charges("original")


def test_each_part_is_rounded_to_the_penny_and_the_total_is_their_sum():
    site = Site(0.001, 0.5, Technology.COAL, False, (COAL,))
    tariff = ZoneTariff(0.005, 0.03, 0.05, -0.085)
    (each,) = wider_charges(site, tariff, Method.BASELINE, AlfBasis.STATION_TEC)
    assert (*astuple(each)[6:], each.total_gbp) == (0.01, 0.02, 0.03, -0.09, -0.03)
