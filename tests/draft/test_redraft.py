"""Drafting a folder that already has tables."""

import json
import tomllib
from datetime import date

import pytest

from tests.draft.country import REGISTER, UNITS, YEAR, write_workbook
from tests.operations.commands import call
from tests.operations.services import REGISTER as REGISTER_ID
from tests.operations.services import Services
from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.draft.writing import add_files
from tnuos_pipeline.fetch import client, job

OWN_STATIONS = "station,zone,tec_project,voltage_kv\nMy Hill,2,p2,132\nClosed,1,,\n"
OWN_UNITS = """\
station,bm_unit,technology,max_capacity_mw
My Hill,GRID-SPHLW-1,Solar,55
Closed,T_ASHB-1,CCGT_CHP,10
Closed,T_GONE-1,Coal,10
"""
CHANGE = ("station", "column", "change", "yours", "drafted")


def test_a_second_draft_changes_and_adds_nothing(country):
    country.draft()
    before = country.files()
    again = country.draft()
    assert country.files() == before
    assert not again.written and not again.plan.changes


def test_what_the_tables_lack_or_contradict_is_written_beside_them(country):
    country.write("stations.csv", OWN_STATIONS)
    country.write("appendix_c.csv", OWN_UNITS)
    before = country.files()
    drafted = country.draft()
    assert before.items() <= country.files().items() and not drafted.written
    assert {
        ("My Hill", "zone", "contradicted", "2", "1"),
        ("My Hill", "substation", "lacking", "", "Aberarder"),
        ("My Hill", "technology", "contradicted", "Solar", "Onshore_Wind"),
        ("My Hill", "tec_mw", "contradicted", "60", "50"),
        ("Closed", "station", "gone", "Closed", ""),
        ("Closed", "bm_unit", "gone", "T_GONE-1", ""),
        ("Edgeton", "station", "lacking", "", "Edgeton"),
    } <= set(country.cells("changes.csv", *CHANGE))
    agreed = {"voltage_kv", "connection", "max_capacity_mw", "bm_unit"}
    assert not agreed & {row["column"] for row in country.rows("changes.csv", station="My Hill")}
    assert len(country.rows("stations_to_add.csv")) == 6
    offered = {row["bm_unit"] for row in country.rows("appendix_c_to_add.csv")}
    assert offered == {"", "T_ASHBB-1", "T_DPBKO-1"}
    assert country.cells("tec_to_add.csv", "tec_mw", station="My Hill") == [("60",), ("50",)]


def test_choosing_the_runner_up_is_no_contradiction(country):
    country.write("stations.csv", "station,zone,customer\nEdgeton,2,Town Heat Ltd\n")
    assert not country.draft("Edgeton").plan.changes


def test_a_later_issue_and_a_new_unit_show_up_and_earlier_notes_are_kept(country):
    first = country.draft().notes
    kept = country.files()
    more = "Fresh,New Ltd,Birch GSP,200,0,,Built,Embedded,SHET,Biomass,p9\n"
    country.write("tec_register/register-2026-03-01.csv", REGISTER + more)
    units = [*UNITS, UNITS[0] | {"elexonBmUnit": "T_ASHB-2", "nationalGridBmUnit": "GRID-ASHB-2"}]
    kept[country.write("reference/units.json", json.dumps(units))] = json.dumps(units).encode()
    assert country.draft().notes != first
    assert kept.items() <= country.files().items()
    assert country.cells("changes.csv", "station", "drafted") == [
        ("Fresh", "Fresh"),
        ("Ashby Power Station", "T_ASHB-2"),
    ]


def test_next_year_last_years_tec_rows_are_found_out(country):
    country.draft("Spur Hill")
    country.draft("Spur Hill", year=YEAR + 1)
    assert country.cells("changes.csv", "column", "yours", "drafted") == [("tec_mw", "50", "60")]
    assert country.cells("tec_to_add.csv", "effective_from", "tec_mw") == [("2027-04-01", "60")]
    assert country.drafted.written == ["generic_alfs.csv"]


def test_a_carried_generic_alf_is_flagged_once_neso_publishes_its_own(country):
    country.draft("Edgeton", year=YEAR + 1)
    sheet = [["Table 27 – Generic Annual Load Factors"], ["Technology", "Generic ALF"]]
    write_workbook(country.path / "tariffs/2027-28-final.xlsx", {"T27": [*sheet, ["Wave", 0.5]]})
    country.draft("Edgeton", year=YEAR + 1)
    assert country.cells("changes.csv", "yours", "drafted") == [("0.029", "0.5")]


def test_a_lone_table_gets_its_partner_for_the_same_stations(country, folder):
    write_workbook(
        country.path / "inputs.xlsx",
        {"stations": [["station", "zone", "tec_project"], ["My Hill", 1, "Spur Hill Wind Farm"]]},
    )
    assert sorted(country.draft().written) == ["appendix_c.csv", "tec.csv", "tnuos.toml"]
    assert folder.run().one("unit_alfs", station="My Hill")["bm_unit"] == "T_SPHLW-1"


def test_a_setting_that_the_user_has_chosen_is_not_drafted(country):
    country.write("tnuos.toml", 'method = "wacm1"\n')
    country.draft("Edgeton")
    assert tomllib.loads((country.path / "drafted.toml").read_text()) == {"gaps": "generic"}


def test_a_faulty_table_stops_it_before_anything_is_written(country):
    country.write("stations.csv", "station,zone\nA,ninety\n")
    before = country.files()
    with pytest.raises(InputError, match=r"stations\.csv, row 2"):
        country.draft()
    assert country.files() == before


def test_no_file_is_added_if_one_is_in_the_way(tmp_path):
    (tmp_path / "b.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"b\.csv"):
        add_files(tmp_path, {"a.csv": b"new", "b.csv": b"new"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"b.csv": b"mine"}


def test_fetch_draft_fetch_run_gives_a_bill_from_an_empty_folder(folder, monkeypatch):
    (folder.path / "wider_tariffs.csv").unlink()
    # Early in the first history year, so that there is little to download.
    monkeypatch.setattr(job, "today", lambda: date(2020, 5, 20))
    monkeypatch.setattr(client, "sleep", lambda _: None)
    where = (folder.path, "--year", "2026/27")
    with Services() as services:
        services.files[REGISTER_ID] = REGISTER.replace("Spur Hill 132/33kV", "Here 132kV")
        services.units = UNITS
        services.altered = lambda rows: [r for r in rows if r["settlementDate"] < "2020-05"]
        folder.settings(*services.settings)
        call("fetch", *where)
        assert "drafted.toml" in call("draft", *where, "--only", "Spur Hill")
        call("fetch", *where)
    run, station = folder.run(), "Spur Hill Wind Farm"
    # April gives 25 MWh a period on 60 MW; the generic ALF makes up three years.
    april, generic = 30 / 365, 0.396831
    alf = round((april * 25 / 30 + (3 - april) * generic) / 3, 6)
    bill = run.bill(station, "baseline")
    assert bill["billed"] and run.alf(station) == alf
    assert bill["wider_initial_gbp"] == pytest.approx(60_000 * (alf * 15 + 12 - 1), abs=0.02)
    assert bill["local_initial_gbp"] == pytest.approx(60_000 * (2 + 0.406178))
