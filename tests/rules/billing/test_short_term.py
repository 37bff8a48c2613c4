"""STTEC and LDTEC. At £18.50/kW, 10 MW costs £185,000 a year."""

import pytest

from tests.rules.support import LOCAL, PAIR, Case


def booked(*bookings, **more):
    case = Case().local_tariffs().station(**{"alf": 0.5, "connection": "embedded"} | more)
    for booking in bookings or [("2026-06-01", 10, "STTEC", "2026-06-28")]:
        case.tec(*booking)
    return case


@pytest.mark.parametrize(
    ("bookings", "expected"),
    [
        ([("2026-06-01", 10, "STTEC", "2026-06-28")], 38_850),  # 185,000 × 0.9 × 28 / 120
        (
            [("2026-03-20", 10, "STTEC", "2026-04-14"), ("2027-03-18", 10, "STTEC", "2027-04-09")],
            38_850,
        ),
        # 17 weeks, then 3 at 0.1075 × 7 / 196.
        ([("2026-06-01", 10, "LDTEC", "2026-10-18")], 167_243.30),
        (
            [("2026-04-01", 10, "LDTEC", "2026-06-09"), ("2026-12-01", 10, "LDTEC", "2027-02-08")],
            167_243.30,
        ),
        # A second 10 MW, for the last 28 days, has 17 weeks of its own.
        (
            [("2026-06-01", 10, "LDTEC", "2026-10-18"), ("2026-09-21", 10, "LDTEC", "2026-10-18")],
            206_093.30,
        ),
    ],
)
def test_short_term_capacity(bookings, expected):
    case = booked(*bookings)
    assert case.bill("short_term_gbp") == expected
    assert case.get("reconciliation", "invoiced_gbp balance_gbp") == [
        (round(1_850_000 + expected, 2), 0)
    ]


def test_it_is_priced_on_the_wider_and_local_tariffs_together():
    case = booked(connection=None, **LOCAL | {"substation": "Foyers"})
    assert case.bill("short_term_gbp") == 40_110  # 10 MW × (18.5 + 0.25 + 0.35) × 0.21


def test_short_term_capacity_is_free_on_a_negative_tariff():
    assert booked(zone=2).bill("short_term_gbp") == 0


def test_it_is_split_over_technologies_as_tec_is():
    """WACM1 charges £2,530,000 on 120 MW. 12 MW for 28 days is as 2.52 MW for a year."""
    given = {"Onshore_Wind": 0.6, "Battery": 0.3}
    case = booked(("2026-06-01", 12, "STTEC", "2026-06-28"), tec=120, units=PAIR, alf=given)
    columns = "kind item capacity_mw tariff_gbp_per_kw initial_gbp final_capacity_mw final_gbp"
    assert case.get("charge_lines", columns, billed=True)[-2:] == [
        ("sttec", "Battery", 0.84, 21.083333, 17_710, 0.84, 17_710),
        ("sttec", "Onshore_Wind", 1.68, 21.083333, 35_420, 1.68, 35_420),
    ]
    assert case.get("charge_lines", "rule")[-1].startswith("MW x days x the daily rate")
    assert case.get("charge_lines", "item", method="baseline", kind="sttec") == ["Onshore_Wind"]


def test_it_joins_the_liability_as_it_is_held():
    case = booked(("2026-05-18", 10, "STTEC", "2026-06-14"))
    liabilities = case.get("monthly_invoices", "liability_gbp")
    assert liabilities[:4] == [1_850_000, 1_869_425, 1_888_850, 1_888_850]


def test_it_is_priced_under_the_method_that_is_billed():
    """The baseline is £19.50/kW: on 120 MW, and on 2.52 MW for the booking."""
    case = Case(method="baseline").station(tec=120, units=PAIR, alf=0.5, connection="embedded")
    case.tec("2026-06-01", 12, "STTEC", "2026-06-28")
    assert case.bill("short_term_gbp", method="baseline") == 49_140
    assert case.get("reconciliation", "invoiced_gbp") == [2_389_140]
