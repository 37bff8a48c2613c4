"""Zone 2 is P -4, S -10, N 0, A -1: -£10/kW for carbon plant at an ALF of 0.5."""

from datetime import date

import polars as pl
import pytest

from tests.support import ALFS, TARIFFS, between


def spikes(folder, unit, peaks_mw, only=True):
    mwh = pl.lit(1.0)
    for day, mw in peaks_mw.items():
        mwh = (
            pl.when(between(day, day) & (pl.col("settlement_period") == 35))
            .then(mw / 2)
            .otherwise(mwh)
        )
    folder.energy(unit, 2026, mwh, only=only)


def negative(folder, peaks_mw, only=True):
    spikes(
        folder.station(tec=250, units=[("T_A-1", "Coal", 260)], zone=2, alf=0.5),
        "T_A-1",
        peaks_mw,
        only,
    )
    return folder


NESO_EXAMPLE = {"2026-11-19": 245.5, "2026-12-13": 250.3, "2027-02-06": 251.4}


def test_each_peak_is_capped_at_tec_and_the_three_averaged(folder):
    figures = negative(folder, NESO_EXAMPLE | {"2026-10-31": 260, "2027-03-01": 260}).run()
    assert figures.one("chargeable_capacity")["winter_peak_mw"] == 248.5
    assert (figures.bill()["wider_initial_gbp"], figures.bill()["wider_final_gbp"]) == (
        -2_500_000,
        -2_485_000,
    )
    assert figures.one("reconciliation")["balance_gbp"] == 15_000


def test_peaks_are_eleven_days_apart_and_ties_go_to_the_earliest(folder):
    peaks = {
        "2026-12-15": 200,
        "2026-12-25": 199,
        "2026-12-05": 198,
        "2026-12-26": 150,
        "2026-12-04": 90,
        "2027-02-01": 90,
    }
    taken = [row["settlement_date"] for row in negative(folder, peaks).run().rows("winter_peaks")]
    assert taken == [date(2026, 12, 15), date(2026, 12, 26), date(2026, 12, 4)]


def test_fpn_plays_no_part_and_a_peak_is_never_below_zero(folder):
    folder.station(zone=2, alf=0.5).energy("T_A-1", 2026, -3)
    folder.energy("T_A-1", 2026, 40, "fpn")
    assert folder.run().bill()["wider_final_gbp"] == 0


def test_the_final_charge_is_blank_until_february_is_over(folder):
    bill = negative(folder, NESO_EXAMPLE, between("2026-04-01", "2027-02-27")).run().bill()
    assert (bill["wider_final_gbp"], bill["total_final_gbp"]) == (None, None)


def test_a_positive_tariff_is_final_at_once_and_its_peak_is_still_reported(folder):
    assert folder.station(alf=0.5).run().bill()["wider_final_gbp"] == 1_850_000
    folder.energy("T_A-1", 2026, 30)
    figures = folder.run()
    assert figures.one("chargeable_capacity")["winter_peak_mw"] == 60
    assert figures.bill()["wider_final_gbp"] == 1_850_000


def test_winter_gaps_stop_the_run_or_warn(folder):
    negative(folder, NESO_EXAMPLE, ~between("2027-01-01", "2027-01-02"))
    assert "missing for 96 periods (1.67%)" in folder.faults()
    folder.settings('gaps = "generic"')
    figures = folder.run()
    assert "missing for 96 periods" in figures.said("warning")
    assert figures.bill()["wider_final_gbp"] == -2_485_000


def test_a_winter_with_no_rows_is_blank_and_not_zero(folder):
    negative(folder, {}, between("2027-03-01", "2027-03-31")).settings('gaps = "generic"')
    assert folder.run().bill()["wider_final_gbp"] is None


@pytest.mark.parametrize(("scope", "expected"), [("station", 100_000), ("technology", 234_000)])
def test_a_multi_technology_station_is_reworked_on_each_technologys_peaks(folder, scope, expected):
    """P 4, A -1. Initially coal is 80 × 4 - 50 = 270 and wind -50, in £ thousand.

    Peaks are 40 and 60 MW, and 60 for the station: so MTPSTEC is 24 and 36, and MTPSTECPK 40.
    Coal becomes 160 - 24 = 136 and wind -36.
    """
    folder.station(
        units=[("T_C", "Coal", 80), ("T_W", "Onshore_Wind", 80)], predominant_technology="Coal"
    )
    folder.write("wider_tariffs.csv", TARIFFS, "2026/27,1,4,0,0,-1")
    folder.add("alfs.csv", ALFS, "2026/27,A,Coal,0.5", "2026/27,A,Onshore_Wind,0.3")
    folder.settings(f'negative_scope = "{scope}"')
    evening = pl.col("settlement_period") > 30
    folder.energy("T_C", 2026, pl.when(evening).then(20.0).otherwise(0.0))
    folder.energy("T_W", 2026, pl.when(evening).then(0.0).otherwise(30.0))
    figures = folder.run()
    assert (figures.bill()["wider_initial_gbp"], figures.bill()["wider_final_gbp"]) == (
        220_000,
        expected,
    )
    assert figures.bill(method="baseline")["wider_final_gbp"] == 300_000
