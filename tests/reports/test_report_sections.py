"""What the report says, read without a browser."""

import re
import subprocess
import sys

import duckdb
import pytest

from tests.reports.companies import shapes, square, two_companies
from tests.reports.pages import Page
from tests.support import between
from tnuos_pipeline.domain.attribution import ATTRIBUTIONS
from tnuos_pipeline.domain.bundled import DATA
from tnuos_pipeline.reports.html import pages
from tnuos_pipeline.reports.pages import percent
from tnuos_pipeline.reports.zone_map import zone_map
from tnuos_pipeline.schemas.catalogue import RESULT_TABLES
from tnuos_pipeline.schemas.charges import FINDINGS
from tnuos_pipeline.schemas.maps import ZONE_OUTLINES
from tnuos_pipeline.schemas.publishers import NATIONAL_CHECK
from tnuos_pipeline.store.results import Results


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return two_companies(tmp_path_factory.mktemp("companies")).save()


def report(results):
    return Page(results.folder / "report.html")


def report_with(results, table, rows, tmp_path):
    tables = {each: results(each) for each in RESULT_TABLES} | {table: table.frame(rows)}
    content = pages(Results(results.folder, results.manifest, tables))["report.html"]
    (tmp_path / "report.html").write_bytes(content)
    return Page(tmp_path / "report.html")


def test_findings_come_first_a_line_a_kind_and_dearest_first(results, tmp_path):
    found = [
        ("warning", "history_gap", None),
        ("warning", "invoice_differs", 5),
        ("warning", "tec_differs_from_neso", 300),
        ("warning", "tec_differs_from_neso", 4_000),
        ("warning", "tec_differs_from_neso", None),
        ("note", "not_liable", None),
    ]
    rows = [
        {"severity": severity, "code": code, "at_stake_gbp": gbp, "message": f"Said {number}."}
        for number, (severity, code, gbp) in enumerate(found)
    ]
    assert re.search(
        r"Warnings 5 Of 3 kinds Needs attention .* 3 NESO's [^.]* tec_differs_from_neso "
        r"£4,300.00 at stake in 2 Said 3. £4,000.00 Said 2. £300.00 Said 4. "
        r"1 .* invoice_differs £5.00 at stake .* history_gap not priced Said 0. "
        r"1 note, of 1 kind .* Said 5. Stations ",
        report_with(results, FINDINGS, rows, tmp_path).words,
    )


def test_drafted_stations_alone_are_labelled_as_estimates(results):
    page = report(results)
    assert "Estimates, not bills. 1 of 3 stations is drafted" in page.words
    assert ["estimate" in row[0] for row in page.rows["station-table"][1:-1]] == [0, 0, 1]


def test_the_publishers_are_credited(results):
    for words in (report(results).words, (DATA / "published/README.md").read_text("utf-8")):
        assert all(each in words for each in ATTRIBUTIONS)


@pytest.mark.parametrize("national", [True, False])
def test_nesos_totals_are_shown_only_beside_a_national_fleet(results, tmp_path, national):
    row = {"element": "Peak", "ours": 90, "neso": 100, "unit": "GBP m", "difference": -10}
    row |= {"difference_fraction": -0.1, "due_to_unbuilt": 2, "due_to_oftos": 0}
    row |= {"unexplained": -12, "account": "Ours is GBP 10m lower.", "national": national}
    page = report_with(results, NATIONAL_CHECK, [row], tmp_path)
    shown = ["Peak", "£90.0m", "£100.0m", "-10.0%", "-£10.0m", "+£2.0m", "–", "-£12.0m"]
    assert page.rows.get("national-table", [])[1:] == [shown] * national
    assert ("Ours is £10m lower." in page.words) is national


def test_one_units_gap_is_not_hidden_by_the_rest(folder):
    units = [(name, "CCGT_CHP", 50) for name in ("T_A", "T_B", "T_C", "T_D")]
    folder.station(units=units, commissioned="2024-04-01").settings('gaps = "zero"')
    lacking = {
        ("T_B", "fpn"): between("2024-04-01", "2024-06-12"),  # 73 days of 365
        ("T_C", "fpn"): between("2024-04-01", "2024-04-01"),
        ("T_C", "metered"): between("2024-04-01", "2024-04-01"),
    }
    for unit, *_ in units:
        for feed in ("metered", "fpn"):
            gap = lacking.get((unit, feed))
            folder.energy(unit, 2024, 5, feed, only=True if gap is None else ~gap)
        last = "2027-01-29" if unit == "T_D" else "2027-02-28"  # 90 days of 120
        folder.energy(unit, 2026, 5, only=between("2026-11-01", last))
    page = report(folder.save())
    assert [[row[0], *row[-2:]] for row in page.rows["unit-coverage"][1:]] == [
        ["T_D A", "100% / 100%", "75%"],
        ["T_C A", "99.7% / 99.7%", "100%"],
        ["T_B A", "100% / 80%", "100%"],
        ["T_A A", "100% / 100%", "100%"],
    ]
    columns = "units, units_with_gaps, units_lacking_a_feed, worst_unit, worst_unit_coverage"
    with duckdb.connect(folder.store / "tnuos.duckdb", read_only=True) as db:
        years = db.execute(f"SELECT {columns} FROM coverage_by_year").fetchall()
    assert years == [(4, 1, 1, "T_C", pytest.approx(364 / 365))]


def test_a_unit_taken_as_idle_is_shown_as_having_no_rows(folder):
    folder.station(units=[("T_A", "Coal", 50), ("T_B", "Coal", 50)], commissioned="2024-04-01")
    folder.energy("T_A", 2024, 5)
    assert report(folder.save()).rows["year-coverage"][1][-1] == "T_B, 0%"


def test_a_percentage_never_rounds_a_gap_away():
    shown = [percent(each) for each in (1, 17_519 / 17_520, 0.29, 1 / 17_520, 0)]
    assert shown == ["100%", "99.9%", "29%", "<0.1%", "0%"]


def test_the_map_has_north_at_the_top_and_tells_charges_from_credits(results):
    columns = ("wider_gbp_per_kw", "wider_initial_gbp", "total_initial_gbp", "peak")
    columns += ("year_round_shared", "year_round_not_shared")
    zones = [dict.fromkeys(columns, gbp) | {"zone": zone} for zone, gbp in ((1, 20), (2, -20))]
    drawn = zone_map(results(ZONE_OUTLINES).to_dicts(), zones)
    assert [shape.zone for shape in sorted(drawn.shapes, key=lambda s: s.label[1])] == [1, 2, 3]
    assert all(0 < s.label[0] < drawn.width and 0 < s.label[1] < drawn.height for s in drawn.shapes)
    blue, orange, grey = (bytes.fromhex(fill[1:]) for fill in drawn.shadings[0].fills)
    assert (blue[2] > blue[0], orange[0] > orange[2], max(grey) - min(grey) < 20) == (True,) * 3
    words = report(results).words
    assert "Zone 2: -£10.00/kW Zone 3: none" in words


@pytest.mark.parametrize(
    ("content", "zones"),
    [
        (shapes(square(1, 55))[:-30], []),
        (shapes(square(1, 5_500)), []),
        (shapes(square(1, 55), square("sea", 53)), [1]),
    ],
)
def test_faulty_shapes_are_a_note_and_stop_no_bill(folder, content, zones):
    folder.station(alf=0.5).write("reference/zones.geojson", content)
    figures = folder.run()
    note = figures.one("findings", code="zone_shapes_faulty")
    assert (note["severity"], note["file"]) == ("note", "reference/zones.geojson")
    assert [row["zone"] for row in figures.rows("zone_outlines")] == zones
    assert figures.bill()["wider_initial_gbp"] == 1_850_000


def test_without_shapes_shapely_is_not_loaded(folder):
    code = (
        "import pathlib, sys; from tnuos_pipeline.pipeline import graph as g;"
        "from tnuos_pipeline.sources.folder import Findings, InputFolder;"
        "stage = g.STAGE_OF[g.TABLES['zone_outlines']];"
        "stage.function(InputFolder(pathlib.Path(sys.argv[1])), Findings());"
        "sys.exit('shapely' in sys.modules)"
    )
    folder.write("reference/units.json", "[]")
    assert subprocess.run([sys.executable, "-c", code, folder.path]).returncode == 0


def test_it_counts_the_co_located_stations_and_those_that_may_be(results, tmp_path):
    note = {"severity": "note", "code": "may_be_co_located", "message": "Said."}
    words = report_with(results, FINDINGS, [note, note], tmp_path).words
    assert "meters of their own: 0. At 2 more, the TEC register lists several" in words
    assert "the TEC register lists several" not in report(results).words
