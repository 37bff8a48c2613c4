"""A 100 MW station's load factor is its MWh a period over 50. CCGT's generic ALF is 0.4154."""

import polars as pl
import pytest

from tests.support import ALFS, TEC, between

GENERICS = "charging_year,technology,alf"
PAIR = [("T_W-1", "Onshore_Wind", 100), ("T_B-1", "Battery", 50)]


@pytest.mark.parametrize(
    ("commissioned", "yearly_mwh", "expected"),
    [
        ("", (5, 45, 20, 10, 30), 0.4),  # (0.4 + 0.2 + 0.6) / 3
        ("2021-04-01", (None, 45, 20, 10, 30), 0.633333),  # (0.9 + 0.4 + 0.6) / 3
        ("2022-04-01", (None, None, 20, 10, 36), 0.44),
        ("2023-04-01", (None, None, None, 10, 30), 0.405133),  # (0.2 + 0.6 + 0.4154) / 3
        ("2026-04-01", (), 0.4154),
        # 90 days of 2024/25, less the 2 periods lost on 30 March: w = 4318 / 17520.
        ("2025-01-01", (None, None, None, None, 45), 0.455212),
        (
            "2021-10-01",
            (None, 50, 20, 10, 30),
            0.4,
        ),  # Three complete years leave the part year out.
    ],
)
def test_years_are_chosen_and_filled(folder, commissioned, yearly_mwh, expected):
    folder.station(commissioned=commissioned).history("T_A-1", *yearly_mwh)
    assert folder.run().alf() == expected


def test_each_year_records_why_it_was_dropped(folder):
    folder.station().history("T_A-1", 5, 45, 20, 10, 30)
    years = folder.run().rows("load_factors", level="station")
    assert [row["treatment"] for row in years] == [
        "dropped: lowest",
        "dropped: highest",
        "used",
        "used",
        "used",
    ]
    assert [row["operating_periods"] for row in years] == [17_520, 17_520, 17_520, 17_568, 17_520]


def test_output_is_the_greater_of_fpn_and_metered_for_each_unit_and_never_negative(folder):
    folder.station(
        units=[(f"T_A-{n}", "CCGT_CHP", 50) for n in (1, 2, 3)], commissioned="2024-04-01"
    )
    for unit, metered, fpn in (("T_A-1", 10, 4), ("T_A-2", 3, 15), ("T_A-3", -9, -2)):
        folder.energy(unit, 2024, metered)
        folder.energy(unit, 2024, fpn, "fpn")
    assert (
        folder.run().one("load_factors", level="station", data_year="2024/25")["load_factor"] == 0.5
    )


def test_capacity_follows_tec_day_by_day_with_short_term_products(folder):
    folder.station(commissioned="2024-04-01").energy("T_A-1", 2024, 10)
    folder.add("tec.csv", TEC, "A,2025-01-01,200", "A,2024-05-01,50,STTEC,2024-05-10")
    row = folder.run().one("load_factors", level="station", data_year="2024/25")
    assert row["capacity_mwh"] == (100 * 17_520 + 100 * 4_318 + 50 * 480) / 2


def test_a_new_technology_takes_its_share_only_from_the_day_it_joins(folder):
    folder.station(units=[PAIR[0], (*PAIR[1], "2024-04-01")]).history("T_W-1", *[20] * 5)
    folder.energy("T_B-1", 2024, 5)
    figures = folder.run()
    wind = figures.rows("load_factors", subject="Onshore_Wind")
    assert [row["load_factor"] for row in wind] == pytest.approx([0.4, 0.4, 0.4, 0.4, 0.6])
    battery = figures.one("technology_alfs", technology="Battery")
    assert battery["alf"] == 0.153695  # (0.3 + 2 × 0.080542) / 3
    assert battery["station_tec_alf"] == 0.087028  # (0.1 + 2 × 0.080542) / 3
    assert battery["scaled_generic_alf"] == 0.180542  # (0.3 + 2 × 0.080542 × 1.5) / 3
    assert "mix of technologies has changed" in figures.said("note")
    assert figures.one("unit_alfs", bm_unit="T_B-1")["alf"] == 0.153695


def test_a_retired_technology_counts_for_the_station_alone(folder):
    folder.station(
        units=[*PAIR, ("T_C-1", "Coal", 50, "", "2023-03-31")], commissioned="2022-04-01"
    )
    for unit in ("T_W-1", "T_B-1", "T_C-1"):
        folder.history(unit, None, None, 6, 6, 6)
    figures = folder.run()
    assert figures.alf() == 0.28  # (0.36 + 0.24 + 0.24) / 3
    assert len(figures.rows("technology_alfs")) == 2


class TestGaps:
    def lacking(self, folder, days):
        folder.station(commissioned="2022-04-01").history("T_A-1", None, None, 20, 20)
        folder.energy("T_A-1", 2024, 20, only=~between("2024-06-01", f"2024-06-{days:02d}"))
        return folder

    def test_up_to_one_percent_counts_as_zero_with_a_warning(self, folder):
        figures = self.lacking(folder, 3).run()
        assert figures.alf() == 0.398904  # 0.4 × (3 - 144 / 17520) / 3
        assert "2024/25 (144 periods" in figures.said("warning")

    def test_more_stops_the_run_naming_every_station_and_year(self, folder):
        self.lacking(folder, 4).station("B", units=[("T_B-1", "Coal", 100)])
        faults = folder.faults()
        assert "A: Half-hourly data is missing in 2024/25 (192 periods" in faults
        assert "B: Half-hourly data is missing in 2020/21" in faults

    @pytest.mark.parametrize(("gaps", "expected"), [("zero", 0.389041), ("generic", 0.400422)])
    def test_the_other_rules(self, folder, gaps, expected):
        """Thirty days are 0.0821918 of the year, worth 0 or 0.4154."""
        self.lacking(folder, 30).settings(f'gaps = "{gaps}"')
        figures = folder.run()
        assert figures.alf() == expected
        assert "1,440 periods" in figures.said("warning")

    def test_fpn_alone_covers_a_period(self, folder):
        self.lacking(folder, 30).energy("T_A-1", 2024, 20, "fpn")
        assert folder.run().alf() == 0.4

    def test_with_absent_is_zero_any_units_row_covers_it_but_fpn_does_not(self, folder):
        self.lacking(folder, 30).settings("absent_is_zero = true")
        folder.energy("T_A-1", 2024, 0, "fpn")
        assert "1,440 periods" in folder.faults()
        folder.energy("T_STRANGER-1", 2024, 1)
        figures = folder.run()
        assert figures.alf() == 0.389041
        assert "is missing" not in figures.said("warning")

    def test_a_silent_unit_and_missing_fpn_each_get_a_warning(self, folder):
        folder.station(units=[("T_A-1", "Coal", 50), ("T_A-2", "Coal", 50)]).history(
            "T_A-1", *[20] * 5
        )
        warnings = folder.run().said("warning")
        assert "T_A-1 has no FPN in 2020/21" in warnings
        assert "T_A-2 has no metered or FPN row in 2020/21" in warnings


@pytest.mark.parametrize(("last_day", "stops"), [("2024-06-03", False), ("2024-06-04", True)])
def test_output_far_above_capacity_asks_about_mw(folder, last_day, stops):
    folder.station(commissioned="2024-04-01")
    folder.energy(
        "T_A-1", 2024, pl.when(between("2024-06-01", last_day)).then(76.0).otherwise(75.0)
    )
    said = folder.faults() if stops else folder.run().said("warning")
    assert "metered/T_A-1-2024.parquet" in said
    assert "Is the file in MW" in said


class TestGiven:
    def test_a_given_alf_needs_no_history_and_leaves_unit_alfs_blank(self, folder):
        figures = folder.station(alf="45%").run()
        assert figures.alf() == 0.45
        assert figures.one("unit_alfs")["alf"] is None
        assert not figures.said("warning")

    def test_a_given_station_alf_does_not_waive_its_technologies_history(self, folder):
        assert "Half-hourly data is missing" in folder.station(units=PAIR, alf=0.5).faults()

    def test_the_stations_is_the_sum_of_its_technologies(self, folder):
        folder.station(units=PAIR).add(
            "alfs.csv", ALFS, "2026/27,A,Onshore_Wind,0.6", "2026/27,A,Battery,0.3"
        )
        figures = folder.run()
        assert figures.alf() == 0.5  # 0.6 × 2/3 + 0.3 × 1/3
        assert [r["alf"] for r in figures.rows("technology_charges", method="original")] == [
            0.1,
            0.4,
        ]


def test_the_fleets_generic_is_the_mean_of_its_ten_newest_and_fills_only_where_none_is_given(
    folder,
):
    for n in range(11):
        folder.station(f"S{n}", units=[(f"T_S{n}", "Coal", 100)], commissioned=f"{2000 + n}-01-01")
        for start in range(2020, 2026):
            folder.energy(f"T_S{n}", start, n)
    folder.station(units=[("T_A-1", "Coal", 100)], commissioned="2026-04-01")
    figures = folder.run()
    assert figures.one("fleet_generic_alfs", technology="Coal")["fleet_alf"] == 0.11  # 5.5 / 50
    assert figures.alf() == 0.07561
    assert folder.run(2027).alf() == 0.11


def test_a_missing_generic_alf_is_a_fault_only_where_it_is_needed(folder):
    folder.station(commissioned="2027-04-01")
    assert "No generic ALF is given for CCGT_CHP in 2027/28" in folder.faults(2027)
    folder.write("generic_alfs.csv", GENERICS, "2027/28,CCGT,0.3")
    assert folder.run(2027).alf() == 0.3
