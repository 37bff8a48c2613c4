"""Every real sample is read. Expected values come from the files by other means."""

import csv
import json
import shutil
from collections import Counter
from datetime import date, datetime

import pytest

from tests.spreadsheets import workbook
from tests.support import SHARED, case, needs_shared
from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline import graph
from tnuos_pipeline.rules.capacity.projects import follow_projects, latest_row
from tnuos_pipeline.rules.capacity.register_tec import register_tec
from tnuos_pipeline.schemas import inputs
from tnuos_pipeline.schemas.output import DAILY_OUTPUT, FPN, METERED_OUTPUT
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.tec_register import read_register
from tnuos_pipeline.sources.unit_list import read_unit_lists

pytestmark = needs_shared
PUBLIC = SHARED / "public"


def copy(folder, pattern, into):
    (folder.path / into).mkdir(exist_ok=True)
    paths = sorted(PUBLIC.glob(pattern))
    assert paths
    for path in paths:
        shutil.copyfile(path, folder.path / into / path.name)
    return paths


def register(*paths):
    found = Findings()
    frame = read_register([InputFile(path, path.name) for path in paths], found)
    found.raise_errors()
    return frame


def tec_by_id(frame, start):
    projects = follow_projects(frame)
    return {latest_row(p).project_id: register_tec(p, ChargingYear(start)) for p in projects}


def feed(folder, start, table, units):
    folder.station(units=[(unit, "Coal", 9000) for unit in units], alf=0.5)
    outcome = folder.year_run().data_years.outcome(ChargingYear(start))
    assert not outcome.faults
    return dict(outcome.tables[table].select("bm_unit", "energy_mwh").rows())


@pytest.mark.parametrize("issues", ["*-2025.csv", "*.csv"], ids=["alone", "after 2024's"])
def test_the_september_2025_register_gives_nesos_own_tec(issues):
    frame = register(*PUBLIC.glob(f"neso/tec-register-{issues}"))
    assert frame["fault"].is_null().all()
    tec = tec_by_id(frame, 2026)
    projects = case("neso-2026-27-tec.csv")
    assert len(projects) == 278
    assert sum(abs(tec[row["project_id"]] - float(row["tec_mw"])) < 0.01 for row in projects) >= 267


@pytest.mark.parametrize(
    ("name", "project", "expected"),
    [
        ("tec-register-11-10-2024.csv", "17 Acres and BESS", (0, 95.76, date(2032, 6, 30))),
        (
            "portal-excerpts/tec_2026_gate_dayfirst_excerpt.csv",
            "Immingham",
            (0, 50, date(2027, 7, 1)),
        ),
        ("portal-excerpts/tec_2026_gate_iso_excerpt.csv", "Arecleoch", (114, 0, None)),
    ],
)
def test_the_other_register_layouts(name, project, expected):
    rows = register(PUBLIC / "neso" / name).filter(project=project)
    assert rows.select("connected_mw", "change_mw", "effective_from").row(0) == expected


def test_the_register_as_excel(tmp_path):

    with (PUBLIC / "neso/portal-excerpts/tec_2026_gate_dayfirst_excerpt.csv").open() as stream:
        (tmp_path / "r.xlsx").write_bytes(
            workbook(Notes=[["About"]], Register=[["TEC Register"], *csv.reader(stream)])
        )
    assert tec_by_id(register(tmp_path / "r.xlsx"), 2027)["a0l4L0000005im7QAA"] == 1318


def tariffs(folder, start, publication=None):
    (folder.path / "wider_tariffs.csv").unlink(missing_ok=True)
    folder.settings(f'publication = "{publication}"' if publication else "")
    run = folder.year_run(start)
    assert not run.findings(*inputs.TARIFF_TABLES).errors
    return lambda table, column, **equal: run.table(table).filter(**equal)[column].item()


@pytest.mark.parametrize(
    ("start", "publication", "expected"),
    [
        (2026, None, (3.628060, 1.979201, 0.858134, 62.353306)),
        (2026, "draft", (3.658632, 3.483395, 0.85624, 62.266766)),
        (2027, None, (3.441861, 2.017787, 0.874864, 63.739333)),
    ],
)
def test_the_portal_csvs(folder, start, publication, expected):
    copy(folder, "neso/portal-excerpts/portal_*.csv", "tariffs")
    value = tariffs(folder, start, publication)
    assert expected == (
        value(inputs.WIDER_TARIFFS, "peak", zone=1),
        value(inputs.CIRCUIT_TARIFFS, "tariff_gbp_per_kw", substation="Aberdeen Bay"),
        value(
            inputs.SUBSTATION_TARIFFS,
            "tariff_gbp_per_kw",
            voltage_kv=132,
            redundancy=True,
            large=False,
        ),
        value(inputs.OFFSHORE_TARIFFS, "circuit_gbp_per_kw", offshore_generator="Barrow"),
    )


def test_the_latest_forecast_is_used(folder):
    copy(folder, "neso/portal-excerpts/portal_local_circuit*.csv", "tariffs")
    assert (
        tariffs(folder, 2026, "forecast")(
            inputs.CIRCUIT_TARIFFS, "tariff_gbp_per_kw", substation="Aberarder"
        )
        == 1.781371
    )


def test_the_workbook_agrees_with_the_portal_and_its_draft_columns_stay_draft(folder):
    copy(folder, "neso/*.xlsx", "tariffs")
    copy(folder, "neso/portal-excerpts/portal_*.csv", "tariffs")
    value = tariffs(folder, 2026)
    for row in case("neso-2026-27-wider.csv"):
        for part in ("peak", "year_round_shared", "year_round_not_shared", "adjustment"):
            assert value(inputs.WIDER_TARIFFS, part, zone=int(row["zone"])) == float(row[part])
    assert "sheet T27" in value(inputs.GENERIC_ALFS, "source_file", technology="Wave", alf=0.029)
    assert value(inputs.CIRCUIT_TARIFFS, "tariff_gbp_per_kw", substation="Yaxley") == 0.145488
    assert (
        value(inputs.OFFSHORE_TARIFFS, "circuit_gbp_per_kw", offshore_generator="Lincs")
        == 86.806805
    )
    assert (
        tariffs(folder, 2026, "draft")(
            inputs.OFFSHORE_TARIFFS, "circuit_gbp_per_kw", offshore_generator="Lincs"
        )
        == 86.664992
    )


def test_insights_json(folder):
    copy(folder, "elexon/insights/b1610*.json", "metered")
    copy(folder, "elexon/insights/pn*.json", "fpn")
    # MW-minutes: 50 × 1 + 103 × 29 + 107 × 11 + 179 × 19 + 362 × 30
    assert feed(folder, 2026, FPN, ["T_DRAXX-1"]) == {"T_DRAXX-1": pytest.approx(18_475 / 60)}
    tables = folder.year_run().outcome(graph.STAGE_OF[FPN]).tables
    assert tables[METERED_OUTPUT].select("periods", "energy_mwh").row(0) == (3, 0)
    assert tables[FPN]["periods"].item() == 8


def test_legacy_b1610_is_in_mw_and_omits_idle_units(folder):
    mw = {}
    for path in copy(folder, "elexon/b1610-legacy-csv/*.csv", "metered"):
        for row in csv.DictReader(path.read_text().splitlines()[1:]):
            mw[row["BM Unit ID"], row["Settlement Date"], row["SP"]] = float(row["Quantity (MW)"])
    units = sorted({unit for unit, _, _ in mw})
    folder.station("Idle", units=[("T_IDLE", "Coal", 9)], alf=0.5)
    energy = feed(folder, 2019, METERED_OUTPUT, units)
    assert {day[:4] for _, day, _ in mw} == {"2019"}
    for unit in units:
        assert energy[unit] == pytest.approx(
            sum(v for key, v in mw.items() if key[0] == unit and key[1] >= "2019-04") / 2
        )
    days = folder.year_run().data_years.outcome(ChargingYear(2019)).tables[DAILY_OUTPUT]
    assert days.filter(station="Idle")["covered_periods"].sum() == len(
        {key[1:] for key in mw if key[1] >= "2019-04"}
    )


def test_phybmdata(folder):
    (path,) = copy(folder, "elexon/pn/*.csv", "fpn")
    expected = Counter()
    for kind, *cells in csv.reader(path.read_text().splitlines()):
        if kind == "PN":
            start, end = (datetime.strptime(cells[n], "%Y%m%d%H%M%S") for n in (2, 4))
            expected[cells[0]] += (
                (float(cells[3]) + float(cells[5])) / 2 * (end - start).seconds / 3600
            )
    assert feed(folder, 2021, FPN, expected) == pytest.approx(dict(expected))


@pytest.mark.parametrize(
    ("table", "column"), [(METERED_OUTPUT, "BM Unit Metered Volume"), (FPN, "Period FPN")]
)
def test_s0142(folder, table, column):
    expected = Counter()
    for path in copy(folder, "elexon/s0142/*.csv", "metered"):
        for row in csv.DictReader(path.read_text().splitlines()):
            expected[row["BM Unit Id"]] += float(row[column])
    assert feed(folder, 2022, table, expected) == pytest.approx(dict(expected))


def test_the_unit_list():
    path, found = PUBLIC / "elexon/reference/bm_units.json", Findings()
    ids, _ = read_unit_lists([InputFile(path, path.name)], [], found)
    assert not list(found)
    assert ids["FAARW-1"] == "T_FARR-1"
    unnamed = {
        unit["nationalGridBmUnit"]
        for unit in json.loads(path.read_bytes())
        if not unit["elexonBmUnit"]
    }
    assert len(unnamed) == 61
    assert not unnamed & ids.keys()
