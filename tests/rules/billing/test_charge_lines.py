"""In zone 1, 100 MW of carbon plant at an ALF of 0.5 pays £18.50/kW."""

import pytest

from tests.rules.interlinks.support import pair
from tests.rules.support import LOCAL, PAIR, Case, codes, said, stakes

LINE = "kind item capacity_mw tariff_gbp_per_kw initial_gbp final_capacity_mw final_gbp"
LANGAGE = LOCAL | {"substation": "Langage"}
BOTH = {"Onshore_Wind": 0.6, "Battery": 0.3}


def with_peak(case, mw):
    case.add("winter_peaks", *[{"station": "A", "mw": mw}] * 3)
    return case.add("chargeable_capacity", station="A", winter_peak_mw=mw)


def test_there_is_a_line_for_each_part_and_the_bill_is_their_sum():
    case = with_peak(Case().local_tariffs().station(zone=2, alf=0.5, **LANGAGE), 60)
    assert case.get("charge_lines", LINE, billed=True) == [
        ("wider_peak", "CCGT_CHP", 100, -4, -400_000, 60, -240_000),
        ("wider_shared", "CCGT_CHP", 50, -10, -500_000, 30, -300_000),
        ("wider_not_shared", "CCGT_CHP", 50, 0, 0, 30, 0),
        ("wider_adjustment", "CCGT_CHP", 100, -1, -100_000, 60, -60_000),
        ("local_substation", None, 100, 0.25, 25_000, 100, 25_000),
        ("local_circuit", None, 100, -0.4, -40_000, 60, -24_000),
    ]
    assert case.get("charge_lines", "rule", billed=True)[3:] == [
        "TEC [NESO]; final on winter peaks [NESO]",
        "TEC; 400 kV, with redundancy, under 1,320 MW from substation_tariffs.csv [NESO]",
        "TEC; Langage from circuit_tariffs.csv [NESO]; final on winter peaks [unchecked]",
    ]
    assert set(case.get("charge_lines", "charging_year")) == {"2026/27"}
    sums = (-1_000_000, -600_000, 0, -15_000, 1_000, 0, -1_015_000, -599_000, None)
    assert case.get("station_charges") == [
        ("A", method, method == "wacm1", 2, 100, *sums)
        for method in ("baseline", "original", "wacm1")
    ]


def test_a_negative_circuit_tariff_is_blank_until_winter_is_known():
    case = Case().local_tariffs().station(alf=0.5, **LANGAGE)
    columns = "wider_final_gbp local_initial_gbp local_final_gbp total_final_gbp total_lacks"
    assert case.bill(columns) == (1_850_000, -15_000, None, None, None)


def test_no_details_give_a_blank_that_the_total_owns_up_to():
    case = Case().station(alf=0.5).station("B", alf=0.5, connection="embedded")
    case.station("C", alf=0.5).tec("2026-06-01", 10, "STTEC", "2026-06-28", "C")
    columns = "local_initial_gbp local_final_gbp short_term_gbp total_initial_gbp total_final_gbp"
    assert case.get("station_charges", f"{columns} total_lacks", billed=True) == [
        (None, None, 0, 1_850_000, 1_850_000, "local"),
        (0, 0, 0, 1_850_000, 1_850_000, None),
        (None, None, None, 1_850_000, 1_850_000, "local and short-term"),
    ]


def test_an_interlink_has_a_line_and_a_column_of_its_own():
    case = pair()
    assert case.get("charge_lines", f"{LINE} rule", station="A", billed=True)[-1] == (
        *("interlink", "AB", 90, 3.813559, 343_220.34, 90, 343_220.34),
        "TEC; option viii [242]",
    )
    # And 90 MW × (15 × 0.45 + 12) of wider charge.
    assert case.bill("interlink_gbp total_initial_gbp") == (343_220.34, 2_030_720.34)
    assert case.rows("station_charges")[0]["interlink_gbp"] == 343_220.34


@pytest.mark.parametrize(
    ("reading", "not_shared"),
    [
        ("formula", (15, 180_000, "MTPSECS [A8]")),
        ("annex_8", (4.5, 54_000, "EALF x MTPSECS, as the annex prints it [A8]")),
    ],
)
def test_each_methods_lines_name_its_own_rule(reading, not_shared):
    """The battery has 40 of 120 MW, and an ALF of 0.3 over that."""
    case = Case(wacm1_not_shared=reading).station(tec=120, units=PAIR, alf=BOTH)
    assert case.get("charge_lines", "capacity_mw initial_gbp rule", item="Battery") == [
        (40, 200_000, "MTPSTEC, unless intermittent [FMR]"),
        (4, 60_000, "ALF x MTPSTEC [FMR]"),
        (4, 48_000, "MTPSTEC, times the ALF for Conventional Carbon [FMR]"),
        (40, 0, "MTPSTEC [FMR]"),
        (50, 250_000, "MTPSTECPK [A8]"),
        (12, 180_000, "ALF x MTPSTEC [A8, WACM]"),
        not_shared,
        (40, 0, "MTPSTEC [A8]"),
    ]
    assert case.get("charge_lines", "rule", method="baseline")[:4] == [
        "TEC, unless intermittent [NESO]",
        "ALF x TEC [NESO]",
        "TEC, times the ALF for Conventional Carbon [NESO]",
        "TEC [NESO]",
    ]


def test_a_default_method_that_moves_a_bill_is_a_warning():
    case = Case().station(tec=120, units=PAIR, alf=BOTH).station("B", alf=0.5)
    assert said(case.after("station_charges"), "default_method_moves_bill") == [
        "warning: A: It is billed under wacm1 by default, but NESO's tariff report describes only "
        "the baseline. Its initial charges are GBP 190,000.00 more than the baseline's GBP "
        "2,340,000.00. Choose a method in tnuos.toml, or with --method."
    ]
    assert stakes(case.found, "default_method_moves_bill") == [190_000]
    for quiet in (Case(method="wacm1"), Case(2024)):
        found = quiet.station(tec=120, units=PAIR, alf=BOTH).after("station_charges")
        assert "default_method_moves_bill" not in codes(found)


@pytest.mark.parametrize(
    ("billed", "expected"),
    [
        ((100, 49.5), ["final charges are GBP 0.50 less than the baseline's GBP 50.00"]),
        ((100.5, 70), ["initial charges are GBP 0.50 more than the baseline's GBP 100.00"]),
        ((100, None), []),
    ],
)
def test_so_is_one_that_moves_only_the_final_charge(billed, expected):
    case = Case().station().station("B")
    for name in "AB":
        for method, (initial, final) in (("baseline", (100, 50)), ("wacm1", billed)):
            whose = {"station": name, "method": method, "billed": method == "wacm1"}
            case.add(
                "charge_lines", **whose, kind="wider_peak", initial_gbp=initial, final_gbp=final
            )
    warnings = said(case.after("station_charges"), "default_method_moves_bill")
    assert [each.split(". Its ")[1].split(". Choose")[0] for each in warnings] == expected * 2
