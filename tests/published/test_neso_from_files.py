"""NESO's Final TNUoS Tariffs for 2026/27, and real stations."""

import shutil
import warnings
from functools import cache

import openpyxl
import polars as pl
import pytest

from tests.support import SHARED, case, needs_shared, slow, tnuos
from tnuos_pipeline import Unit, quote_all_zones
from tnuos_pipeline.rules.adjustment import adjustment_tariff, revenue_cap_gbp

pytestmark = needs_shared
WORKBOOK = SHARED / "public/neso/tnuos_2026_27_tables.xlsx"


@cache
def sheet_rows(name):
    with warnings.catch_warnings(action="ignore"):
        return list(openpyxl.load_workbook(WORKBOOK, read_only=True, data_only=True)[name].values)


@pytest.mark.parametrize(
    ("technology", "alf", "column"),
    [
        ("CCGT", 0.40, "carbon_at_40"),
        ("Nuclear", 0.75, "low_carbon_at_75"),
        ("Solar", 0.45, "intermittent_at_45"),
    ],
)
def test_the_81_example_tariffs(technology, alf, column):
    quotes = quote_all_zones(tec_mw=1000, units=[Unit(technology, 1000, alf)], year="2026/27")
    expected = [float(row[column]) for row in case("neso-2026-27-wider.csv")]
    assert [each.wider_gbp["baseline"] / 1e6 for each in quotes] == pytest.approx(
        expected, abs=6e-7
    )


def test_the_packaged_generic_alfs(folder):
    figures = folder.station(alf=0.5).run()
    packaged = {
        row["technology"]: row["published_alf"] for row in figures.rows("fleet_generic_alfs")
    }
    assert packaged == {
        row["technology"]: float(row["alf"]) for row in case("neso-2026-27-generic-alfs.csv")
    }


@pytest.mark.parametrize(
    ("column", "published"), [(3, -1.5408697), (4, -2.231441), (5, -2.9063975), (6, -2.4767603)]
)
def test_the_four_adjustment_tariffs_of_sheet_t23(column, published):
    row = dict(enumerate((cells[column] for cells in sheet_rows("T23")[:22]), 1))
    cap = revenue_cap_gbp(
        {"output_twh": row[18], "error_margin": row[16], "eur_per_gbp": row[17]}, 2.5
    )
    assert adjustment_tariff(cap, (row[9] + row[13]) * 1e6, row[21]) == pytest.approx(
        published, abs=1e-7
    )


def test_onshore_local_charges_match_sheet_tc(folder):
    details = {
        "Cruachan": (440, "Cruachan", 275, "no"),
        "Dinorwig": (1644, "Dinorwig", 400, "no"),
        "Marchwood": (920, "Marchwood", 400, "yes"),
        "Langage": (905, "Langage", 400, "yes"),
        "Foyers": (300, "Foyers", 275, "no"),
        "Hartlepool": (1197, "Hartlepool", 275, "yes"),
        "Torness": (1250, "Torness", 400, "yes"),
    }
    for name, (tec, substation, kv, redundancy) in details.items():
        units = [(f"T_{name}", "Hydro", tec)]
        folder.station(
            name, tec, units, alf=0.5, substation=substation, voltage_kv=kv, redundancy=redundancy
        )
    (folder.path / "tariffs").mkdir()
    shutil.copy(WORKBOOK, folder.path / "tariffs")
    figures, sheet = folder.run(), sheet_rows("TC")
    for name in details:
        published = sum(row[3] or 0 for row in sheet if row and row[0] == name)
        # Sheet TC prices Langage at -0.41542118; table 5 publishes -0.415421.
        rounding = 0.16 if name == "Langage" else 0
        assert figures.bill(name)["local_initial_gbp"] == pytest.approx(
            published + rounding, abs=0.011
        ), name


@slow
def test_the_real_fleet_runs_as_it_is(tmp_path):
    tnuos("run", SHARED / "real-fleet", "--year", "2026/27", "--store", tmp_path)

    def table(name):
        return pl.read_csv(tmp_path / "results/2026-27" / f"{name}.csv", infer_schema_length=None)

    bills = {row["station"]: row for row in table("station_charges").filter("billed").to_dicts()}
    assert len(bills) == 28
    assert bills["Hartlepool"]["tec_mw"] == 1197
    assert bills["Langage"]["wider_initial_gbp"] < 0
    assert bills["Langage"]["wider_final_gbp"] is None
    # 90 MW × (11.800544 + 62.353306 + 1.548318)
    assert bills["Barrow Offshore Wind Farm"]["local_initial_gbp"] == 6_813_195.12
    assert table("station_alfs").filter(station="Torness")["alf"].item() == 0.647873
    assert table("fleet").filter("multi_technology")["station"].to_list() == [
        "Drax Power Station",
        "Grain",
    ]
    baseline = table("adjustment_comparison").filter(method="baseline")
    assert baseline["adjustment_gbp_per_kw"].item() == pytest.approx(-2.47676, abs=1e-6)
