"""Living beside the other programs on a user's machine."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from pandera.config import config_context

from tests.operations.commands import on
from tests.support import ROOT, TARIFFS, slow
from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.schemas.validation import schema_failure
from tnuos_pipeline.schemas.workings import NOT_LIABLE
from tnuos_pipeline.store import atomic
from tnuos_pipeline.store.results import checksums

LEAVE_A_LOG = """
import duckdb, os, sys
db = duckdb.connect(sys.argv[1])
db.execute("CREATE VIEW mine AS FROM fleet; DELETE FROM station_charges")
os._exit(0)
"""
READ_EVERYTHING = """
import duckdb, json, sys
db = duckdb.connect(sys.argv[1], read_only=True)
names = [name for (name,) in db.execute("SHOW TABLES").fetchall()]
rows = {name: sorted(map(str, db.execute(f"FROM {name}").fetchall())) for name in names}
print(json.dumps([duckdb.__version__, rows]))
"""
BLANK_REASON = """
from tnuos_pipeline.schemas.validation import schema_failure
from tnuos_pipeline.schemas.workings import NOT_LIABLE
print(schema_failure(NOT_LIABLE, NOT_LIABLE.frame([{"station": "A"}])))
"""


@slow
def test_pandera_variables_switch_no_check_off():
    variables = {
        "PANDERA_VALIDATION_ENABLED": "False",
        "PANDERA_VALIDATION_DEPTH": "misspelt",
        "PANDERA_USE_NARWHALS_BACKEND": "True",
    }
    command = [sys.executable, "-c", BLANK_REASON]
    assert "not_nullable" in subprocess.check_output(command, env=os.environ | variables, text=True)


def test_nor_does_a_calling_program_that_has_set_pandera_up():
    twice = NOT_LIABLE.frame([{"station": "A", "reason": "Embedded"}] * 2)
    for setting in ({"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}):
        with config_context(**setting):
            assert "uniqueness" in schema_failure(NOT_LIABLE, twice)


@slow
def test_a_log_left_beside_the_duckdb_file_does_not_touch_the_next(folder):
    folder.station(alf=0.5).save()
    subprocess.run([sys.executable, "-c", LEAVE_A_LOG, folder.store / "tnuos.duckdb"], check=True)
    assert (folder.store / "tnuos.duckdb.wal").exists()
    folder.write("wider_tariffs.csv", TARIFFS, "2026/27,1,7,0,0,0")
    folder.save()
    with duckdb.connect(folder.store / "tnuos.duckdb") as db:
        bills = db.execute("SELECT wider_initial_gbp FROM station_charges WHERE billed").fetchall()
    assert bills == [(700_000,)]


@pytest.mark.skipif(
    "TNUOS_TEST_OLD_DUCKDB" not in os.environ, reason="needs DuckDB 1.0, which .ci/run installs"
)
def test_duckdb_1_0_reads_every_table_and_view_as_today_s_does(example):
    command = [sys.executable, "-c", READ_EVERYTHING, example / "store/tnuos.duckdb"]
    old = os.environ | {"PYTHONPATH": os.environ["TNUOS_TEST_OLD_DUCKDB"]}
    version, then = json.loads(subprocess.check_output(command, env=old))
    assert version.startswith("1.0.")
    assert then == json.loads(subprocess.check_output(command))[1]
    assert all(then[query.stem] for query in (ROOT / "sql").glob("*.sql"))


@slow
@pytest.mark.skipif(os.name != "posix", reason="Windows allows few of these characters")
def test_a_store_whose_path_means_something_to_urls_patterns_and_sql(folder, tmp_path):
    folder.store = tmp_path / "stores" / "a%20b?c=1#d 'e\"[f]*{g,h}i;$j é" / "zone=3"
    folder.station(alf=0.5)
    on(folder, "run", folder.path, "--year=2026/27")
    assert "up to date" in on(folder, "backfill", folder.path, "--from=2026/27", "--to=2026/27")
    on(folder, "publish", "--year=2026/27", "--as=final")
    assert "reproduces to the penny" in on(folder, "verify", folder.path)
    assert "£1,850,000.00" in on(folder, "explain", "A")
    assert "Change: £0.00" in on(folder, "diff", "2026/27:final", "2026/27")
    assert list((tmp_path / "stores").iterdir()) == [folder.store.parent]


@pytest.mark.skipif(os.name != "posix", reason="Windows allows few of these characters")
@pytest.mark.parametrize("name", ["a\\b", "[a]%41#'"])
def test_one_awkward_character_does_not_hide_another(folder, tmp_path, name):
    folder.store = tmp_path / name
    folder.station(alf=0.5).save()
    with duckdb.connect(shutil.copy(folder.store / "tnuos.duckdb", tmp_path)) as db:
        assert db.execute("SELECT station FROM fleet").fetchall() == [("A",)]


@pytest.fixture
def as_on_windows(monkeypatch):
    """Files added to the set cannot be written, and no folder that holds one can be renamed."""
    held, rename, open_ = set(), Path.rename, Path.open

    def renamed(path, target):
        if any(each.is_relative_to(path) for each in held):
            raise PermissionError(errno.EACCES, "Access is denied", str(path), None, str(target))
        return rename(path, target)

    def opened(path, mode="r", *rest, **options):
        if path in held and mode not in ("r", "rb"):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return open_(path, mode, *rest, **options)

    monkeypatch.setattr(atomic, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "rename", renamed)
    monkeypatch.setattr(Path, "open", opened)
    return held


def test_a_file_held_open_is_named_as_the_cause(folder, tmp_path, as_on_windows):
    results = folder.station(alf=0.5).save().folder
    (results / "~$charges.xlsx").write_bytes(b"\0")
    (changes := tmp_path / "changes.csv").touch()
    as_on_windows |= {results / "charges.xlsx", results / "fleet.csv", changes}
    before = checksums(results)
    with pytest.raises(InputError, match="open in another program, such as Excel") as raised:
        folder.save()
    assert [Path(each.file).name for each in raised.value.faults] == ["charges.xlsx", "fleet.csv"]
    assert checksums(results) == before
    output = on(folder, "diff", "2026/27", "2026/27", "--csv", changes, status=1)
    assert "changes.csv: It is open in another program" in output
