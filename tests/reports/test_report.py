"""The report in headless Chromium, and users' text in every output."""

import csv
import json
import os
from pathlib import Path

import duckdb
import openpyxl
import pytest

from tests.reports.companies import SOUTH, two_companies
from tests.support import ALFS, TEC, UNITS, slow

CLIPPED_LABELS = "[...document.querySelectorAll('svg text')].filter(t => t.getBBox().x < 0).length"
HOSTILE = [
    "=SUM(A1)",
    "<script>window.hacked=1</script>",
    "'); DROP TABLE fleet; --",
    "@x {generic} <img src=x>",
]


def names(page):
    return page.locator("#station-table tbody tr:visible button").all_inner_texts()


def sums(page):
    return [text for text in page.locator("#station-table tfoot td").all_inner_texts() if text]


def overflow(page, table):
    return page.eval_on_selector(table, "t => t.offsetWidth - t.parentElement.clientWidth")


@slow
@pytest.mark.parametrize("width", [1300, 390])
def test_the_report_works_offline_at_desktop_and_phone_widths(example, page, tmp_path, width):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.set_viewport_size({"width": width, "height": 1180})
    page.goto((example / "store/results/2026-27/report.html").as_uri())
    page.screenshot(
        path=Path(
            os.environ.get("TNUOS_SCREENSHOTS", tmp_path) if width > 1000 else tmp_path,
            "report.png",
        )
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(unit.startswith("£") for unit in page.locator("svg .unit").all_text_contents())
    assert page.locator("svg").count() == 6
    assert page.evaluate(CLIPPED_LABELS) == 0
    assert overflow(page, "#station-table") <= 0
    page.get_by_role("button", name="Total, initial").click()
    assert (names(page)[0], names(page)[-1]) == ("Dunmarrow", "Gannet Bank A")
    page.get_by_role("button", name="Total, initial").click()
    assert names(page)[0] == "Gannet Bank A"
    page.fill("#search", "zone 1")
    assert names(page) == ["Fennick Ridge"]
    page.fill("#search", "bracken")
    page.get_by_role("button", name="Brackenfell").click()
    assert "MTPSTEC = CAP ÷ ΣCAP × TEC = 60 ÷ 225 × 150 = 40 MW" in page.inner_text("#working")
    page.keyboard.press("Escape")
    assert not page.is_visible("#working")
    assert (len(requested), page.errors) == (1, [])


@slow
def test_filters_combine_and_the_sums_follow_them(tmp_path, page):
    page.goto((two_companies(tmp_path).save().folder / "report.html").as_uri())
    assert sums(page) == [
        "3 of 3 stations",
        "310",
        "£45,000.00",
        "£0.00",
        "£45,000.00",
        "not known",
    ]
    assert page.locator("#station-table tfoot .lacking").count() == 2
    page.get_by_label("Filter by customer").select_option(index=1)
    assert (names(page), sums(page)[-2]) == (["Ash", "Birch"], "-£150,000.00")
    page.get_by_label("Filter by zone").select_option("1")
    assert (names(page), sums(page)[-1]) == (["Ash"], "£1,850,000.00")
    assert page.locator("#station-table tfoot .lacking").count() == 0
    page.get_by_label("Filter by technology").select_option("Solar")
    assert names(page) == []
    page.locator("#map path").nth(1).click()
    assert names(page) == ["Birch"]
    page.get_by_label("Colour the map by").select_option(label="Peak tariff")
    assert page.locator("#map title").first.text_content() == "Zone 1: £5.00/kW"
    page.get_by_role("button", name="Clear").click()
    page.get_by_text("3 of 3 stations").wait_for()
    page.get_by_label("With warnings").check()
    assert names(page) == ["Ash"]
    page.locator("summary", has_text="invoice_differs").click()
    page.locator(".kind").get_by_role("button", name="Ash").click()
    assert page.inner_text("#working-title") == "Ash"
    page.keyboard.press("Escape")
    page.get_by_role("link", name=SOUTH).click()
    assert (page.inner_text("h1"), page.errors) == (SOUTH, [])


@slow
def test_long_names_and_billions_leave_the_totals_in_view(folder, page):
    for n in range(6):
        folder.station(
            f"Achnasheen and Strathcarron Offshore Windfarm Extension (Platform {n})",
            tec=19_000.125,
            units=[(f"T_{n}", "Reactive_Compensation", 19_000), (f"T_{n}B", "Offshore_Wind", 900)],
            commissioned="2026-04-01",
            connection="embedded",
            customer="ACHNASHEEN AND STRATHCARRON RENEWABLE GENERATION HOLDINGS (NO. 2) LIMITED",
            drafted="yes",
        )
    folder.add(
        "tec.csv",
        TEC,
        f"{folder.run().rows('fleet')[0]['station']},2026-05-01,500,STTEC,2026-05-28",
    )
    page.goto((folder.save().folder / "report.html").as_uri())
    for width in (1300, 1100, 800, 390):
        page.set_viewport_size({"width": width, "height": 900})
        assert max(overflow(page, f"#{name}-table") for name in ("station", "customer")) <= 0, width
    assert page.evaluate(CLIPPED_LABELS) == 0


@slow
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


@slow
def test_names_stay_text_in_every_output(folder, page):
    for n, name in enumerate(HOSTILE):
        folder.station(
            name,
            units=[(f"=T{n}", "Solar", 80), (f"+B{n}", "Battery", 30)],
            commissioned="2026-04-01",
            customer=f'"{name}',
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
    page.keyboard.press("Escape")
    page.get_by_label("Filter by customer").select_option(f'"{HOSTILE[1]}')
    assert names(page) == [HOSTILE[1]]
    page.get_by_role("link", name=HOSTILE[1]).click()
    assert (page.inner_text("h1"), page.locator("script").count()) == (f'"{HOSTILE[1]}', 0)
