"""In zone 1, 100 MW of carbon plant at an ALF of 0.5 pays £18.50/kW."""

import pytest

from tests.support import ALFS, TEC

LOCAL = {"substation": "Langage", "voltage_kv": 400, "redundancy": "yes"}


def test_a_negative_circuit_tariff_is_reconciled_on_winter_peaks(folder):
    bill = folder.station(alf=0.5, **LOCAL).run().bill()
    assert (bill["local_initial_gbp"], bill["local_final_gbp"]) == (
        -15_602.40,
        None,
    )  # 0.259397 - 0.415421
    folder.energy("T_A-1", 2026, 25)
    assert folder.run().bill()["local_final_gbp"] == 5_168.65  # 25,939.70 - 20,771.05


@pytest.mark.parametrize(("at_substation", "expected"), [(1319, 25_939.70), (1320, 53_352.60)])
def test_the_substation_tariff_steps_at_1320_mw(folder, at_substation, expected):
    folder.station(alf=0.5, **LOCAL | {"substation": "MITS", "substation_tec_mw": at_substation})
    assert folder.run().bill()["local_initial_gbp"] == expected


def test_no_details_give_a_blank_that_the_total_owns_up_to(folder):
    folder.station(alf=0.5).station(
        "B", units=[("T_B", "Coal", 100)], alf=0.5, connection="embedded"
    )
    figures = folder.run()
    bill = figures.bill()
    assert (bill["local_initial_gbp"], bill["total_initial_gbp"], bill["total_lacks"]) == (
        None,
        1_850_000,
        "local",
    )
    assert "local charge is blank" in figures.said("note")
    assert (figures.bill("B")["local_initial_gbp"], figures.bill("B")["total_lacks"]) == (0, None)


def test_an_offshore_station_pays_an_onshore_circuit_but_no_onshore_substation(folder):
    folder.station(
        alf=0.5,
        connection="offshore",
        offshore_generator="beatrice",
        **LOCAL | {"substation": "Foyers"},
    )
    # 100 MW × (10.338561 + 28.173956 + 0 + 0.361621)
    assert folder.run().bill()["local_initial_gbp"] == 3_887_413.80


def test_unknown_local_names_are_offered_the_nearest(folder):
    folder.station(alf=0.5, **LOCAL | {"substation": "Langge"})
    folder.station(
        "B", units=[("T_B", "Tidal", 9)], alf=0.5, connection="offshore", offshore_generator="Barow"
    )
    faults = folder.faults()
    assert "Did you mean 'Langage'" in faults
    assert "Did you mean 'Barrow'" in faults


def test_invoices_catch_up_when_tec_rises_mid_year(folder):
    folder.station(tec=60, alf=0.5).add("tec.csv", TEC, "A,2026-10-15,120", "A,2027-01-01,10")
    invoices = [row["invoice_gbp"] for row in folder.run().rows("monthly_invoices")]
    assert invoices == [92_500] * 6 + [277_500] * 6  # (2,220,000 - 555,000) / 6


def test_invoices_sum_to_the_penny(folder):
    figures = folder.station(tec=77.777, alf=0.123457).run()
    pence = sum(round(row["invoice_gbp"] * 100) for row in figures.rows("monthly_invoices"))
    assert pence == 38_888_500 + 14_403_173 + 11_522_538
    assert figures.one("reconciliation")["balance_gbp"] == 0


@pytest.mark.parametrize(
    ("bookings", "expected"),
    [
        (["A,2026-06-01,10,STTEC,2026-06-28"], 38_850),  # 185,000 × 0.9 × 28 / 120
        (["A,2026-06-01,10,LDTEC,2026-10-18"], 167_243.30),  # 17 weeks, then 3 at 0.1075 × 7 / 196
        (["A,2026-04-01,10,LDTEC,2026-06-09", "A,2026-12-01,10,LDTEC,2027-02-08"], 167_243.30),
    ],
)
def test_short_term_capacity(folder, bookings, expected):
    folder.station(alf=0.5, connection="embedded").add("tec.csv", TEC, *bookings)
    figures = folder.run()
    assert figures.bill()["short_term_gbp"] == expected
    assert figures.one("reconciliation")["invoiced_gbp"] == pytest.approx(
        1_850_000 + expected, abs=0.001
    )


def test_short_term_capacity_is_free_on_a_negative_tariff(folder):
    folder.station(alf=0.5, zone=2, connection="embedded").add(
        "tec.csv", TEC, "A,2026-06-01,10,STTEC,2026-06-28"
    )
    assert folder.run().bill()["short_term_gbp"] == 0


def test_a_method_change_reaches_single_technology_stations_through_the_adjustment(folder):
    """B's baseline is 100 × (15 × 0.4 + 12) = £1.8m; WACM1 adds 25 MW × £5 of Peak.

    Not Shared stays at TEC: E is 100 + 5. The cap is £1m, and the charging base 0.2 GW.
    """
    folder.station(alf=0.5).station(
        "B", units=[("T_W", "Onshore_Wind", 100), ("T_B", "Battery", 25)]
    )
    folder.add("alfs.csv", ALFS, "2026/27,B,Onshore_Wind,0.45", "2026/27,B,Battery,0.2")
    folder.write(
        "adjustment_inputs.csv",
        "charging_year,output_twh,error_margin,eur_per_gbp,pre_existing_local_gbp",
        "2026/27,1,50%,1.25,0",
    )
    figures = folder.run()
    tariffs = [
        figures.one("adjustment_comparison", method=m)["adjustment_gbp_per_kw"]
        for m in ("baseline", "wacm1")
    ]
    assert tariffs == pytest.approx([-13.25, -13.875])
    impact = figures.rows("method_impact", method="wacm1")
    assert [row["change_from_baseline_gbp"] for row in impact] == [-62_500, 62_500]
    assert sum(row["wider_gbp"] for row in impact) == 1_000_000
    assert figures.bill()["wider_initial_gbp"] == 1_850_000
