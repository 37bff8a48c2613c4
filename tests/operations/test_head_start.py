"""One process makes a year's files, and another swaps them in only if they are still right."""

import subprocess
import sys

import duckdb
import pytest

from tests.support import TARIFFS, slow
from tnuos_pipeline.pipeline import result_files
from tnuos_pipeline.pipeline.writing import prepare_results, write_results
from tnuos_pipeline.schemas.charges import STATION_CHARGES
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.results import Results

GBP = 1_580_000  # 100 MW × (5 + 0.4 × 27)
# The real command, on two cores, in a process that cannot make the files itself.
UNABLE = """
import sys
from tnuos_pipeline.cli import children, main
children.cores = lambda: 2
sys.modules["tnuos_pipeline.pipeline.result_files"] = None
sys.exit(main.main())
"""


@pytest.fixture
def prepared(folder):
    """The run is opened first, as opening one clears up whatever has been left."""
    folder.station(alf=0.4)
    folder.waiting = folder.year_run()
    prepare_results(folder.year_run(), "ticket")
    return folder


def stored_gbp(folder):
    results = Results.load(folder.store / "results/2026-27")
    assert results.altered() == []
    return results(STATION_CHARGES).filter("billed")["wider_initial_gbp"].item()


def test_files_are_swapped_in_without_being_made_again(prepared, monkeypatch):
    assert Store(prepared.store).years() == []
    monkeypatch.setattr(result_files, "make_files", lambda *_: 1 / 0)
    write_results(prepared.waiting, "ticket")
    assert stored_gbp(prepared) == GBP
    assert not list((prepared.store / "scratch").iterdir())


def test_files_made_from_other_inputs_are_not_taken(folder):
    folder.station(alf=0.4)
    ahead = folder.year_run()
    ahead.findings()
    ahead.inputs.require_unchanged = lambda *_: None
    folder.write("wider_tariffs.csv", TARIFFS, "2026/27,1,6,15,12,0")
    behind = folder.year_run()
    prepare_results(ahead, "ticket")
    write_results(behind, "ticket")
    assert stored_gbp(folder) == GBP + 100_000  # 100 MW × £1/kW more
    assert len(list((folder.store / "scratch").iterdir())) == 1


def test_files_for_another_run_are_left_alone_until_the_next_begins(prepared):
    write_results(prepared.waiting, "other ticket")
    assert len(list((prepared.store / "scratch").iterdir())) == 1
    Store.to_write(prepared.store)
    assert not list((prepared.store / "scratch").iterdir())


def test_the_database_has_a_year_that_was_run_in_the_meantime(folder):
    folder.station(alf=0.4)
    waiting, other = folder.year_run(), folder.year_run(2025)
    prepare_results(folder.year_run(), "ticket")
    write_results(other)
    write_results(waiting, "ticket")
    with duckdb.connect(folder.store / "tnuos.duckdb", read_only=True) as db:
        years = db.execute("SELECT charging_year FROM runs ORDER BY 1").fetchall()
    assert years == [("2025/26",), ("2026/27",)]


@slow
def test_the_command_takes_its_files_from_the_second_process(folder):
    folder.station(alf=0.4)
    arguments = ["run", folder.path, "--year=2026/27", "--store", folder.store]
    subprocess.run([sys.executable, "-c", UNABLE, *arguments], check=True, capture_output=True)
    assert stored_gbp(folder) == GBP
