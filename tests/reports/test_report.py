"""The report in headless Chromium, and users' text in every output."""

import csv
import json
import os
from pathlib import Path

import duckdb
import openpyxl
import pytest

from tests.support import ALFS, TEC, UNITS

HOSTILE = [
    "=SUM(A1)",
    "<script>window.hacked=1</script>",
    "'); DROP TABLE fleet; --",
    "@x {generic} <img src=x>",
]


def names(page):
    return page.locator("#station-table tbody tr:visible td:first-child").all_inner_texts()


@pytest.mark.parametrize("width", [1280, 390])
def test_the_report_works_offline_at_desktop_and_phone_widths(example, page, tmp_path, width):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.set_viewport_size({"width": width, "height": 1000})
    page.goto((example / "store/results/2026-27/report.html").as_uri())
    page.screenshot(
        path=Path(
            os.environ.get("TNUOS_SCREENSHOTS", tmp_path) if width > 1000 else tmp_path,
            "report.png",
        )
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(unit.startswith("£") for unit in page.locator("svg .unit").all_text_contents())
    assert page.locator("svg").count() == 5
    clipped = "[...document.querySelectorAll('svg text')].filter(t => t.getBBox().x < 0).length"
    assert page.evaluate(clipped) == 0
    page.get_by_role("button", name="TEC MW").click()
    assert (names(page)[0], names(page)[-1]) == ("Cawdle Solar Park", "Harrowmouth")
    page.get_by_role("button", name="TEC MW").click()
    assert names(page)[0] == "Harrowmouth"
    page.fill("#search", "zone 1")
    assert names(page) == ["Fennick Ridge"]
    page.fill("#search", "bracken")
    page.get_by_role("button", name="Brackenfell").click()
    assert "MTPSTEC = CAP ÷ ΣCAP × TEC = 60 ÷ 225 × 150 = 40 MW" in page.inner_text("#working")
    page.keyboard.press("Escape")
    assert not page.is_visible("#working")
    assert (len(requested), page.errors) == (1, [])


def test_it_stays_usable_with_500_stations(folder, page):
    fleet = [f"S{n:03d}" for n in range(500)]
    folder.write("stations.csv", "station,zone", *(f"{name},1" for name in fleet))
    folder.write("appendix_c.csv", UNITS, *(f"{name},T_{name},Coal,900" for name in fleet))
    folder.write("tec.csv", TEC, *(f"{name},2020-01-01,{500 - n}" for n, name in enumerate(fleet)))
    folder.write("alfs.csv", ALFS, *(f"2026/27,{name},,0.5" for name in fleet))
    page.goto((folder.save().folder / "report.html").as_uri())
    page.get_by_role("button", name="Total, initial").click()
    assert names(page) == fleet[::-1]
    page.fill("#search", "s400")
    page.get_by_role("button", name="S400").click()
    assert "Wider charge = £1,850,000.00" in page.inner_text("#working")


def test_a_year_with_no_liable_station_still_has_results(folder):
    assert "No station is liable" in (
        folder.station(tec=0).save().folder / "report.html"
    ).read_text("utf-8")


def test_names_stay_text_in_every_output(folder, page):
    for n, name in enumerate(HOSTILE):
        folder.station(
            name,
            units=[(f"=T{n}", "Solar", 80), (f"+B{n}", "Battery", 30)],
            commissioned="2026-04-01",
        )
    results = folder.save().folder
    for path in results.glob("*.csv"):
        with path.open(encoding="utf-8") as stream:
            assert not [
                cell
                for row in csv.reader(stream)
                for cell in row
                if cell.startswith(("=", "@", "+"))
            ]
    assert "'=SUM(A1)," in (results / "station_charges.csv").read_text("utf-8")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(results / "charges.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {(cell.value, cell.data_type) for cell in cells if cell.value in HOSTILE} == {
        (name, "s") for name in HOSTILE
    }
    with duckdb.connect(folder.store / "tnuos.duckdb") as db:
        assert sorted(
            name for (name,) in db.execute("SELECT station FROM fleet").fetchall()
        ) == sorted(HOSTILE)
    assert json.loads(folder.command("explain", HOSTILE[0], "--json"))["station"] == HOSTILE[0]
    page.goto((results / "report.html").as_uri())
    assert names(page) == sorted(HOSTILE)
    page.get_by_role("button", name=HOSTILE[1]).click()
    assert page.inner_text("#working-title") == HOSTILE[1]
    assert (page.evaluate("window.hacked"), page.locator("img").count(), page.errors) == (
        None,
        0,
        [],
    )
