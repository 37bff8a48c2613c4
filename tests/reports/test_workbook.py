"""The workbook's formulas, recalculated in LibreOffice with no cached value to lean on."""

import shutil
import subprocess

import openpyxl
import polars as pl
import pytest

from tests.publishing import seal
from tests.reports.worked import OTHER_READINGS, every_reading_bears, hybrid, release_1_store
from tests.support import ALFS, Folder, program, slow

COLUMNS = [
    (method, f"wider_{stage}_gbp")
    for stage in ("initial", "final")
    for method in ("baseline", "original", "wacm1")
]
LINES = {
    "Peak charge": "peak_gbp",
    "Shared charge": "shared_gbp",
    "Not Shared charge": "not_shared_gbp",
    "Adjustment charge": "adjustment_gbp",
}


def recalculated(book, tmp_path):
    book.save(tmp_path / "bare.xlsx")  # openpyxl writes formulas without their values.
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        program("soffice", "libreoffice"),
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        tmp_path / "out",
        tmp_path / "bare.xlsx",
    ]
    subprocess.run(command, check=True, capture_output=True)
    return openpyxl.load_workbook(tmp_path / "out/bare.xlsx", data_only=True)


def assert_matches(results, tmp_path):
    book = recalculated(openpyxl.load_workbook(results / "charges.xlsx"), tmp_path)
    bills, parts = (
        pl.read_parquet(results / f"parquet/{name}.parquet")
        for name in ("station_charges", "technology_charges")
    )
    totals = {row[0]: row[1:] for row in book["Totals"].values}
    for bill in bills.iter_rows(named=True):
        for (method, column), cell in zip(COLUMNS, totals[bill["station"]], strict=True):
            if method == bill["method"]:
                assert (cell or None) is bill[column] or cell == pytest.approx(
                    bill[column], abs=0.011
                ), (bill, column)
    for sheet in ("Baseline", "Original", "WACM1"):
        header, *rows = book[sheet].values
        charged = parts.filter(method=sheet.lower())["station"]
        assert len(rows) == (len(charged) if sheet == "Baseline" else charged.is_duplicated().sum())
        for row in (dict(zip(header, each, strict=True)) for each in rows):
            own = parts.filter(
                station=row["Station"], technology=row["Technology"], method=sheet.lower()
            )
            assert [row[heading] for heading in LINES] == pytest.approx(
                own.select(*LINES.values()).row(0), abs=0.011
            )
    # What a viewer shows before recalculating must be the same.
    for cached in openpyxl.load_workbook(results / "charges.xlsx", data_only=True):
        for shown, worked in zip(cached.values, book[cached.title].values, strict=True):
            assert [c or None for c in shown] == pytest.approx(
                [c or None for c in worked], abs=0.011
            ), cached.title


@slow
@pytest.mark.parametrize("year", ["2026-27", "2027-28"])
def test_the_example_recalculates_to_the_pipelines_figures(example, tmp_path, year):
    assert_matches(example / "store/results" / year, tmp_path)


@slow
def test_other_settings_and_given_and_held_alfs(example, tmp_path):
    folder = Folder(tmp_path)
    shutil.copytree(example / "inputs", folder.path, dirs_exist_ok=True)
    folder.settings('original_alf_basis = "mtpstec"', 'negative_scope = "technology"')
    seal(folder)
    folder.write(
        "alfs.csv",
        ALFS,
        "2026/27,Lowther Fen,,0.065",
        "2026/27,Brackenfell,Battery,0.3",
        "2026/27,Elvermere,Solar,0.2",
        "2026/27,Elvermere,CCGT,0.5",
    )
    assert_matches(folder.save().folder, tmp_path)
    assert_matches(folder.save(reopen=True).folder, tmp_path)


@slow
def test_changing_a_tariff_or_a_load_factor_moves_the_total(folder, tmp_path):
    folder.station().history("T_A-1", 5, 45, 20, 10, 30)
    book = openpyxl.load_workbook(folder.save().folder / "charges.xlsx")
    book["Tariffs"]["B2"], book["Load factors"]["E2"] = 7, 0.95
    # The ALF becomes (0.9 + 0.4 + 0.6) / 3, and the charge 100 MW × (7 + 0.633333 × 27).
    assert recalculated(book, tmp_path)["Totals"]["D2"].value == pytest.approx(2_409_999.10)
    assert ("station_charges", "wider_final_gbp") in [row[:2] for row in book["Dictionary"].values]


@slow
@pytest.mark.parametrize("readings", [(), OTHER_READINGS, ('negative_scope = "technology"',)])
def test_the_formulas_follow_each_reading(folder, tmp_path, readings):
    every_reading_bears(folder).settings("", *readings)
    assert_matches(folder.save().folder, tmp_path)


@slow
def test_a_change_of_tec_scales_a_technologys_alf_as_a_run_would(folder, tmp_path):
    book = openpyxl.load_workbook(hybrid(folder).save().folder / "charges.xlsx")
    book["Stations"]["C2"] = 140
    alfs = {row[1]: row[2] for row in recalculated(book, tmp_path)["ALFs"].values}
    # 60% of its own capacity x 140 MW of CAP / 140 MW of TEC; on 100 MW it is 84%.
    assert alfs["CCGT_CHP"] == 0.6


@slow
def test_held_history_under_revised_output_and_a_new_tec(folder, tmp_path):
    seal(hybrid(folder))
    folder.history("T_A-1", None, None, 20, 20, 20)
    folder.add("tec.csv", "", "A,2026-10-01,120")
    results = folder.save().folder
    assert_matches(results, tmp_path)
    book = openpyxl.load_workbook(results / "charges.xlsx", data_only=True)
    # The final's 60% of its own capacity x 140 / 120.
    assert {row[1]: row[2] for row in book["ALFs"].values}["CCGT_CHP"] == 0.7


@slow
def test_a_final_of_release_1_still_recalculates(tmp_path):
    assert_matches(release_1_store(Folder.at(tmp_path)).save().folder, tmp_path)


def test_it_names_its_settings_its_sources_and_any_drafted_stations(folder):
    folder.station(alf=0.5, drafted="yes").settings('part_years = "generic"')
    book = openpyxl.load_workbook(folder.save().folder / "charges.xlsx")
    assert {
        'part_years = "generic"',
        "These are estimates: the details of 1 station are drafted.",
        "Supported by National Energy SO Open Data",
        "Contains BMRS data © Elexon Limited copyright and database right",
    } <= {line for (line,) in book["About"].values}
