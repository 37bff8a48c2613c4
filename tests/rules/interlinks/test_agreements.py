"""Agreed shares, which replace the formula's 0.457627 for A."""

import pytest

from tests.rules.interlinks.support import agree, pair, shares
from tests.rules.support import codes, said


def test_an_opt_out_and_a_later_opt_in():
    first, second = (agree(pair(start), "2026/27", {"B": 1}, "2026/27") for start in (2026, 2027))
    columns = "charge_gbp initial_tec_mw basis agreed_from"
    assert shares(first, columns) == [
        (0, 90, "agreed", "2026/27"),
        (750_000, 120, "agreed", "2026/27"),
    ]
    assert shares(second, "charge_gbp")[0] == 343_220.34


def test_agreed_shares_keep_their_initial_tec():
    case = agree(pair(2027), "2026/27", {"A": 0.4}, initial_tec_mw=100, basis="by letter")
    agree(case, "2026/27", {"B": 0.6}).tec("2027-04-01", 60, station="B")
    assert shares(case, "charge_gbp fixing_year basis") == [
        (270_000, "2026/27", "agreed: by letter"),  # 90 / 100 of £300,000
        (225_000, "2026/27", "agreed"),  # 60 / 120 of £450,000
    ]
    assert codes(case.found) == ["interlink_recovery"]


def test_one_that_had_no_tec_in_the_fixing_year_takes_that_of_the_year_it_opts_in():
    case = agree(pair(2028), "2027/28", {"A": 0.5, "B": 0.5})
    case.tec("2020-01-01", 0).tec("2027-04-01", 50).tec("2028-04-01", 70)
    assert shares(case.tec("2027-04-01", 10, station="B"), "initial_tec_mw") == [50, 120]


def test_an_initial_tec_from_an_earlier_price_control_is_a_warning():
    case = agree(pair(first="2024/25"), "2025/26", {"A": 0.4}, initial_tec_mw=90)
    found = agree(case, "2025/26", {"B": 0.6}).after("interlink_charges")
    assert said(found, "initial_tec_outdated") == [
        "warning: interlink_shares.csv, row 2: A: Its initial TEC on AB dates from before "
        "RIIO-ET3, and is used as given. Give the agreement a to_year if it should have ended."
    ]


@pytest.mark.parametrize(
    ("start", "share"), [(2026, 0.1), (2027, 0.2), (2028, 0.3), (2029, 0.2), (2030, 0.457627)]
)
def test_the_latest_agreement_holds_and_one_with_no_end_does_not_come_back(start, share):
    case = agree(pair(start), "2026/27", {"A": 0.1, "B": 0.9})
    agree(case, "2027/28", {"A": 0.2, "B": 0.8}, "2029/30")
    assert shares(agree(case, "2028/29", {"A": 0.3, "B": 0.7}, "2028/29"))[0] == share


def test_shares_typed_to_a_few_places_still_recover_the_revenue():
    case = agree(pair(), "2026/27", {"A": 0.333331, "B": 0.666662})
    assert shares(case, "charge_gbp") == [250_000, 500_000]


@pytest.mark.parametrize(
    ("agreed", "error"),
    [
        (
            {"A": 0.4, "B": 0.5999},
            "The agreed shares of AB from 2026/27 sum to 0.9999 in 2027/28, not 1. Correct the "
            "shares or their years.",
        ),
        ({"A": 0.4, "C": 0.6}, "C has a share of AB but is not joined to it. Share it among A, B."),
    ],
)
def test_agreed_shares_must_sum_to_one_over_its_own_generators(agreed, error):
    found = agree(pair(2027), "2026/27", agreed).after("interlink_charges")
    assert said(found) == [f"error: interlink_shares.csv, row 2: {error}"]
