"""The whole country, drafted from the publishers' real files and run with no edits."""

import shutil
from math import isclose

import openpyxl
import pytest

from tests.draft.country import YEAR
from tests.draft.yardstick import unit_tally, zone_tally
from tests.support import SHARED, needs_shared, slow
from tnuos_pipeline.draft.job import draft_year
from tnuos_pipeline.pipeline.workspace import Workspace
from tnuos_pipeline.schemas import charges, inputs, publishers, workings
from tnuos_pipeline.schemas.table import row_by, rows_by

pytestmark = [needs_shared, slow]
FILES = SHARED / "great-britain"


@pytest.fixture(scope="module")
def britain(tmp_path_factory):
    root = tmp_path_factory.mktemp("britain")
    for path in FILES.glob("*/*"):
        (root / "inputs" / path.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, root / "inputs" / path.relative_to(FILES))
    drafted = draft_year(root / "inputs", YEAR)
    return drafted, Workspace(root / "inputs", root / "store").year_run(YEAR).table


@pytest.mark.parametrize(
    ("element", "neso", "within"),
    [
        ("Charging base", 101.6, 0.04),
        ("Peak", 150.5, 0.06),
        ("Year Round Shared", 210.8, 0.10),
        ("Year Round Not Shared", 174.5, 0.12),
    ],
)
def test_the_totals_are_near_nesos_tables_18_and_22(britain, element, neso, within):
    row = row_by(britain[1](publishers.NATIONAL_CHECK), "element")[element]
    assert round(row["neso"], 1) == neso and row["national"]
    assert abs(row["ours"] / row["neso"] - 1) < within


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sheet_tcs_projects_get_its_local_charge(britain):
    book = openpyxl.load_workbook(next(FILES.glob("tariffs/*")), read_only=True, data_only=True)
    theirs = {}
    for name, _, _, gbp, *_ in book["TC"].iter_rows(min_row=4, values_only=True):
        if isinstance(gbp, int | float):
            theirs[" ".join(name.split())] = theirs.get(" ".join(name.split()), 0) + gbp
    book.close()
    lines = rows_by(britain[1](charges.CHARGE_LINES).filter(method="baseline"), "station")
    ours = {
        name: sum(
            line["initial_gbp"] or 0 for line in lines[name] if line["kind"].startswith("local")
        )
        for name in theirs
    }
    same = [name for name in theirs if isclose(ours[name], theirs[name], rel_tol=1e-4, abs_tol=5)]
    assert len(theirs) == 290 and len(same) >= 275


def test_every_offshore_generator_is_one_stations_and_every_station_has_a_zone(britain):
    _, table = britain
    named = table(inputs.STATIONS)["offshore_generator"].drop_nulls().sort()
    assert len(named) == 35 and named.equals(table(inputs.OFFSHORE_TARIFFS)["offshore_generator"])
    assert table(workings.FLEET)["zone"].count() == table(inputs.STATIONS).height > 340


def test_units_go_to_their_model_labelled_stations(britain):
    station_of = dict(britain[1](inputs.APPENDIX_C).select("bm_unit", "station").iter_rows())
    tally = unit_tally(FILES / "reference/bm_units.json", station_of)
    assert tally.share_right >= 0.9 and not tally.wrong


def test_a_zone_that_differs_from_its_label_is_under_review(britain):
    drafted, _ = britain
    tally = zone_tally({station.name: station.zone.value for station in drafted.stations})
    offered = {(r["station"], r["alternative"]) for r in drafted.review if r["topic"] == "zone"}
    assert tally.share_right >= 0.9
    assert {(station, label) for station, _, label in tally.wrong} <= offered


def test_cmp316_moves_only_stations_of_several_technologies(britain):
    drafted, table = britain
    wider = table(charges.STATION_CHARGES).pivot(
        "method", index="station", values="wider_initial_gbp"
    )
    moved = {row["station"] for row in wider.to_dicts() if row["wacm1"] != row["baseline"]}
    identified = {station.name for station in drafted.stations if station.co_location}
    assert {"Harestanes", "West Burton B"} <= identified <= moved
    assert moved == set(table(workings.FLEET).filter("multi_technology")["station"])
