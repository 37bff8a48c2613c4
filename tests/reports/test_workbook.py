"""The workbook's formulas, recalculated in LibreOffice with no cached value to lean on."""

import shutil
import subprocess

import openpyxl
import polars as pl
import pytest

from tests.publishing import seal
from tests.support import ALFS, Folder, program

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
        assert rows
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


@pytest.mark.parametrize("year", ["2026-27", "2027-28"])
def test_the_example_recalculates_to_the_pipelines_figures(example, tmp_path, year):
    assert_matches(example / "store/results" / year, tmp_path)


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


def test_changing_a_tariff_or_a_load_factor_moves_the_total(folder, tmp_path):
    folder.station().history("T_A-1", 5, 45, 20, 10, 30)
    book = openpyxl.load_workbook(folder.save().folder / "charges.xlsx")
    book["Tariffs"]["B2"], book["Load factors"]["E2"] = 7, 0.95
    # The ALF becomes (0.9 + 0.4 + 0.6) / 3, and the charge 100 MW × (7 + 0.633333 × 27).
    assert recalculated(book, tmp_path)["Totals"]["D2"].value == pytest.approx(2_409_999.10)
    assert ("station_charges", "wider_final_gbp") in [row[:2] for row in book["Dictionary"].values]
