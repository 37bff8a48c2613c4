"""Publications that release 1.0.0 made of invented inputs that it gets wrong. Never regenerate."""

import re
import shutil
from types import SimpleNamespace

import polars as pl
import pytest

from tests.operations.commands import on
from tests.support import ROOT, TARIFFS
from tnuos_pipeline.domain.findings import finding_codes
from tnuos_pipeline.pipeline.corrections import corrections_to
from tnuos_pipeline.pipeline.graph import TABLES


@pytest.fixture
def case(tmp_path):
    shutil.unpack_archive(ROOT / "tests/fixtures/faults-of-1.0.0.zip", tmp_path)
    return lambda name: SimpleNamespace(
        path=tmp_path / name / "inputs", store=tmp_path / name / "store"
    )


def named(output):
    return re.findall(r"since corrected, that can explain this for (.*?)\. (.*)", output)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "moved",
            {"Cut": "`tec` row", "Ended": "terminated", "Local": "embedded", "Late": "held no TEC"},
        ),
        ("stopped", {"Patchy": "Gaps were judged", "Over": "over 100%"}),
    ],
)
def test_each_station_is_given_its_own_correction_and_no_other(case, name, expected):
    folder = case(name)
    output = on(folder, "verify", folder.path, status=1)
    assert sorted(station for station, _ in named(output)) == sorted(expected)
    assert all(expected[station] in words for station, words in named(output))
    assert "is unchanged. Seal" in output
    assert "its inputs are as they were sealed" in output
    assert "Steady" not in output
    assert "backup" not in output


def test_a_changed_input_is_not_blamed_on_a_correction(case):
    folder = case("moved")
    (folder.path / "wider_tariffs.csv").write_text(
        f"{TARIFFS}\n2026/27,1,6,15,12,0\n2026/27,2,-4,-10,0,-1\n"
    )
    output = on(folder, "verify", folder.path, status=1)
    assert "wider_tariffs.csv has changed since publication" in output
    assert "as they were sealed" not in output
    assert "Steady" in output
    assert not any("Steady" in stations for stations, _ in named(output))


def test_corrections_name_tables_columns_and_codes_that_exist():
    columns = {f"{name}.{column}" for name, table in TABLES.items() for column in table.schema}
    empty = pl.SQLContext({name: table.frame() for name, table in TABLES.items()})
    for each in corrections_to("1.0.0"):
        assert {*each.moves, *each.unless} <= TABLES.keys() | columns
        if each.stations:
            assert empty.execute(each.stations, eager=True).columns == ["station"]
            assert set(re.findall(r"code = '(\w+)'", each.stations)) <= finding_codes().keys()
