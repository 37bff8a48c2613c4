"""The reference files, and the workbook's sheets that set no tariff."""

import json

import pytest

from tests.draft.country import ETYS, POINTS, WORKBOOK, YEAR, write_workbook
from tests.operations.services import zone_shapes
from tnuos_pipeline.domain.findings import Findings, InputError
from tnuos_pipeline.sources.files import InputFile, members
from tnuos_pipeline.sources.folder import InputFolder
from tnuos_pipeline.sources.neso_projects import read_neso_projects
from tnuos_pipeline.sources.neso_totals import read_neso_totals
from tnuos_pipeline.sources.reference.etys import Branch, read_etys
from tnuos_pipeline.sources.reference.recognise import Reference, recognise
from tnuos_pipeline.sources.reference.supply_points import read_supply_points
from tnuos_pipeline.sources.reference.zone_shapes import read_zone_shapes

LINES = ("Peak element", "Year Round Shared element", "Year Round Not Shared element")
LINES += ("Onshore Local Circuit tariffs", "Onshore Local Substation tariffs")
LINES += ("Offshore Local tariffs", "adjustment element")
TOTALS = {
    "T9": [
        ["Table 9 – Generation and Demand Revenue Proportions"],
        ["Code", "Revenue", "August Forecast", "December Draft", "January Final"],
        ["G.R", "Revenue recovered from generation (£m)", 7, 7, 0],
        *(["", f"Revenue from the {line}", 9, 10 * n, 0] for n, line in enumerate(LINES, 1)),
        ["G.MAR", "Total Revenue recovered from generation (£m)", 63, 280, 0],
    ],
    "T10": [["Table 10 – Charging Bases"], ["Generation (GW)", 90, 95]],
    "T11": [
        ["Table 11 – Offshore Revenues"],
        ["Regulatory Year", "2025/26", "2026/27"],
        ["Forecast to asset transfer to OFTO in 2025/26", 9, 5],
        ["Forecast to asset transfer to OFTO in 2026/27", None, 15],
        ["Offshore Transmission Pass-Through", 70, 80],
    ],
}


@pytest.fixture
def member(tmp_path):
    def write(content):
        if isinstance(content, dict):
            write_workbook(tmp_path / "file", content)
        else:
            (tmp_path / "file").write_text(content, encoding="utf-8")
        return next(members(InputFile(tmp_path / "file", "file")))

    return write


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (zone_shapes(1), Reference.ZONE_SHAPES),
        (POINTS.replace(",", ";"), Reference.SUPPLY_POINTS),
        ({"Points": [line.split(",") for line in POINTS.split("\n")]}, Reference.SUPPLY_POINTS),
        (ETYS, Reference.ETYS),
        (WORKBOOK, None),
        ('{"data": [{"elexonBmUnit": "T_A-1"}]}', None),
        ("", None),
    ],
    ids=["shapes", "points", "points in Excel", "ETYS", "tariffs", "units", "empty"],
)
def test_reference_files_are_known_by_content(member, content, kind):
    assert recognise(member(content)) is kind


def test_a_zones_features_are_joined_and_empty_ones_passed_over(member):
    features = json.loads(zone_shapes(1, 2))["features"]
    features[1]["properties"] = {"id": 7, "Zone": "1"}
    features.append({"properties": {"layer": "GZ3"}, "geometry": None})
    found = Findings()
    shapes = read_zone_shapes(member(json.dumps({"features": features})), found)
    assert {zone: shape.area for zone, shape in shapes.items()} == {1: 2} and not list(found)


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_zone_shapes, zone_shapes(1)[:-9], "cannot be read"),
        (read_zone_shapes, zone_shapes(1).replace("-4", "350000"), "not the longitudes"),
        (read_zone_shapes, zone_shapes(1).replace("GZ1", "Lake"), "no outline"),
        (read_supply_points, "<html>Busy</html>", "no grid supply point"),
        (read_etys, {"B-1-1a": [["Withdrawn"]]}, "no table of site codes"),
    ],
    ids=["cut short", "in metres", "other shapes", "a web page", "no codes"],
)
def test_a_file_that_is_not_what_it_seems_is_refused(member, read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(member(content), Findings())


def test_a_supply_point_with_no_position_is_left_out_with_a_warning(member):
    found = Findings()
    points = read_supply_points(member(POINTS.replace("56.5", "")), found)
    assert [point.name for point in points] == ["Ashby", "Edgeton", "Cedar"]
    assert [(each.code, each.row) for each in found] == [("reference_row_skipped", 3)]


def test_etys_gives_lengths_years_and_wind_farms_but_not_removals(member):
    changes = [
        ["Node1", "Node2", "Year", "Status", "OHL Length (km)"],
        ["SPUR11", "BIRC11", 2030, "Addition", "TBC"],
        ["SPUR11", "MIDW11", 2030, "Removed", 5],
        ["SPUR11", "SPUR31", 2030, "Addition", 0],
    ]
    network = read_etys(member(ETYS | {"B-2-2a": changes}), Findings())
    assert [site.code for site in network.sites] == ["ASHB", "BIRC", "SPUR", "MIDW"]
    assert network.branches[0] == Branch(("ASHB", "SPUR"), 10)
    assert network.branches[-2:] == (
        Branch(("DEEO", "BIRC"), 1, None, "Deep Bank Two Wind Farm"),
        Branch(("SPUR", "BIRC"), None, 2030),
    )


def test_sheet_tc_sums_each_project_in_the_years_firmest_workbook(tmp_path):
    files = [
        InputFile(tmp_path / name, name) for name in ("2026-27-draft.xlsx", "2026-27-final.xlsx")
    ]
    write_workbook(files[0].path, {"TC": WORKBOOK["TC"][:3]})
    write_workbook(files[1].path, {"Moved": [*WORKBOOK["TC"], ["Odd", "ODDS1", "", 1, "many", 1]]})
    found = Findings()
    spur = read_neso_projects(files, YEAR, found).row(1, named=True)
    assert (spur["tec_mw"], spur["node"], spur["substation_gbp_per_kw"]) == (50, "SPUR1", 0.406178)
    assert (spur["circuit_gbp_per_kw"], spur["local_gbp"]) == pytest.approx((1.781281, 109372.95))
    assert [(each.code, each.row) for each in found] == [("workbook_sheet_skipped", 10)]
    assert read_neso_projects(files, YEAR + 1, found).is_empty()


def totals(tmp_path, sheets, found):
    write_workbook(tmp_path / "tariffs/2026-27-draft.xlsx", sheets)
    return read_neso_totals(InputFolder(tmp_path), YEAR, None, found)


def test_totals_come_from_the_last_column_in_use(tmp_path):
    read = totals(tmp_path, TOTALS, Findings())
    assert read["neso"].to_list() == [95, 10, 20, 30, 40, 50, 60, 70, 280]
    # A quarter of OFTO revenue is yet to transfer, so a quarter of the offshore charges.
    assert read["oftos_to_transfer"].to_list() == [0, 0, 0, 0, 0, 0, 15, 0, 15]


def test_a_revenue_table_with_a_line_missing_is_passed_over_with_a_warning(tmp_path):
    found = Findings()
    assert totals(tmp_path, TOTALS | {"T9": TOTALS["T9"][:-1]}, found).is_empty()
    assert not found.errors and "no figure for Total" in next(iter(found)).cause
