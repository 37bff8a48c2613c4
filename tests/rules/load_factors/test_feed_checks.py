"""What the half-hourly rows say about their own soundness."""

import pytest

from tests.rules.support import Case, codes, said

IN_MW = (
    'Is the file in MW, not MWh? If so, name its column mw, or set metered_unit = "MW" in '
    "tnuos.toml where the header gives no unit. If not, correct appendix_c."
)


def feed(over=0, periods=17_520, station="A", year="2024/25", **more):
    whose = {"station": station, "bm_unit": f"T_{station}-1", "data_year": year}
    return whose | {"periods": periods, "periods_over_capacity": over, "highest_mw": 152.26} | more


def left_out(year, mwh, reason="on days with no TEC", station="A"):
    whose = {"station": station, "bm_unit": f"T_{station}-1", "data_year": year}
    return whose | {"output_mwh": mwh, "possible_mwh": 876_000, "reason": reason}


@pytest.mark.parametrize(
    ("over", "periods", "stops"),
    [(175, 17_500, False), (176, 17_500, True), (47, 100, False), (48, 100, True), (1, 9, False)],
)
def test_output_far_above_capacity_asks_about_mw(over, periods, stops):
    case = Case().station(alf=0.5).station("B", alf=0.5)
    case.add("metered_output", feed(over, periods), feed(station="B"), feed(99, station="Other"))
    found = case.after("load_factors")
    assert said(found, None if stops else "metered_over_capacity") == [
        f"{'error' if stops else 'warning'}: metered_output.csv: A: T_A-1 has metered output above "
        f"1.5 times its Maximum Capacity in {over} of {periods:,} periods of 2024/25, up to 152.3 "
        f"MW. {IN_MW}"
    ]
    assert len(codes(found)) == 1


def test_fpn_far_above_capacity_is_only_ever_a_warning():
    found = Case().station().add("fpn", feed(9_000)).after("load_factors")
    assert said(found, "fpn_over_capacity") == [
        "warning: fpn.csv: A: T_A-1 has FPN above 1.5 times its Maximum Capacity in 9,000 of "
        "17,520 periods of 2024/25, up to 152.3 MW. Check that it is MWh for each half hour, not "
        "MW or a sum of levels."
    ]


def test_periods_taken_as_zero_are_counted_where_history_matters():
    counts = [
        ("A", "2024/25", 1_000),
        ("A", "2022/23", 0),
        ("A", "2021/22", 1),
        ("B", "2024/25", 5),
    ]
    rows = (feed(station=name, year=year, periods_taken_as_zero=n) for name, year, n in counts)
    case = Case().station().station("B", alf=0.5).add("metered_output", *rows)
    assert said(case.after("load_factors"), "absent_taken_as_zero") == [
        "note: A: Its units have no metered row in 1,001 periods of 2021/22, 2024/25, which count "
        "as zero because the feed omits idle units."
    ]


@pytest.mark.parametrize(("mwh", "severity"), [(8_760, "note"), (8_761, "warning")])
def test_output_left_out_is_a_warning_over_one_percent_of_what_the_unit_could_make(mwh, severity):
    rows = [left_out("2022/23", 1.26, "before it was commissioned"), left_out("2023/24", mwh)]
    case = Case().station().station("B", alf=0.5)
    found = case.add("output_left_out", *rows, left_out("2023/24", 1e5, station="B")).after(
        "load_factors"
    )
    assert said(found, "output_outside_dates") == [
        f"{severity}: A: T_A-1 made 1.3 MWh in 2022/23, {mwh:,} MWh in 2023/24 before it was "
        "commissioned or on days with no TEC, which is left out. If it should count, correct "
        "commissioned, or the dates in appendix_c or tec."
    ]


def test_a_single_year_above_100_percent_is_a_warning():
    case = Case().station().years("A", 1, 1.001, 0.2, 1.25)
    case.station("B", alf=0.5).years("B", 1.5, station="B")
    assert said(case.after("load_factors"), "year_over_100") == [
        "warning: A: Its load factor is above 100% in 2022/23 (100.1%), 2024/25 (125.0%). Give "
        "the TEC that it held then in the tec table, or check the units of its output."
    ]
