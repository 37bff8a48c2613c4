"""Seeded fuzzing: whatever the bytes, a reader gives rows or a named fault, never a crash.

TNUOS_FUZZ_CASES sets how many mutations of each sample are tried.
"""

import os
import random
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sources.half_hourly import LAYOUTS, PN, segment
from tests.spreadsheets import workbook
from tests.support import TEC, UNITS
from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import MeteredUnit
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.inputs import USER_TABLES
from tnuos_pipeline.sources.cells import read_cell
from tnuos_pipeline.sources.cross_checks import station_tables
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.folder import InputFolder
from tnuos_pipeline.sources.half_hourly.extract import WantedUnits
from tnuos_pipeline.sources.half_hourly.layouts import Feed, Reading
from tnuos_pipeline.sources.half_hourly.reader import read_file
from tnuos_pipeline.sources.half_hourly.rows import Decoders
from tnuos_pipeline.sources.numbers import CellError, NumberStyle
from tnuos_pipeline.sources.settings_file import read_settings
from tnuos_pipeline.sources.tariffs import downloaded_tariffs
from tnuos_pipeline.sources.tec_register import read_register
from tnuos_pipeline.sources.unit_list import read_unit_lists
from tnuos_pipeline.sources.user_tables import UserTables

CASES = int(os.environ.get("TNUOS_FUZZ_CASES", "60"))
TOKENS = [
    *(bytes([n]) for n in b'",;\n\r\t\0\xff-.:9{}[]'),
    b"",
    b"null",
    b"1e308",
    b"9999-12-31",
    b"99999999999999999999",
    b"\xc2\xb2",
]
FEEDS = {
    (Feed.METERED, name): content for name, content in LAYOUTS.items() if "parquet" not in name
} | {
    (Feed.FPN, "segments"): "\n".join(
        [PN, segment(1, 0, 10, 1, 2), segment(1, 10, 30, 2, 3), segment(2, 30, 60, 3, 3)]
    ).encode(),
    (
        Feed.FPN,
        "phybmdata",
    ): b"HDR,PHYSICAL BM DATA,20240601,1\nPN,T_A-1,1,20240531230000,0,20240531233000,4\nFTR,1",
}
TABLES = {
    "appendix_c.csv": f"{UNITS}\nA,T_1,Coal,5.5,2020-01-01,2030-01-01\nA,T_2,BESS,6,,\n".encode(),
    "tec.csv": f"{TEC}\nA,2020-01-01,5,TEC,2021-01-01\nA,01/02/2022,6,,\n".encode(),
    "inputs.xlsx": workbook(alfs=[["charging_year", "station", "alf"], ["2027/28", "A", 0.5]]),
    "tnuos.toml": b'gaps = "zero"\ninterlink_firm_weight = 0.5\nneso_url = "http://127.0.0.1:1"\n',
    "reference/u.json": b'[{"nationalGridBmUnit": "A-1", "elexonBmUnit": "T_A-1"}]',
    "tec_register/r.csv": (
        b"Project Name,Project ID,MW Connected,MW Increase / Decrease,MW Effective From\n"
        b"A,p,1,2,2026/01/01\n"
    ),
    "tariffs/t.csv": (
        "Publication,Year_FY,Published_Date,Substation_Name,Tariff_£/kW\n"
        "Final,2027,30/01/2026,X,1.5\n"
    ).encode(),
}


def mutations(content):
    dice = random.Random(content[:20])
    for _ in range(CASES):
        mutant = bytearray(content)
        for _ in range(dice.randint(1, 4)):
            at = dice.randrange(len(mutant) + 1)
            mutant[at : at + dice.choice((0, 1, 1, 3, 12))] = dice.choice(TOKENS)
        yield bytes(mutant)


@pytest.mark.parametrize(("feed", "name"), FEEDS)
def test_half_hourly_readers(tmp_path, feed, name):
    decoders, refused = Decoders(WantedUnits.of(["T_A-1"], {})), 0
    for mutant in mutations(FEEDS[feed, name]):
        (tmp_path / "f").write_bytes(mutant)
        findings = read_file(
            InputFile(tmp_path / "f", "f"), Reading(feed, MeteredUnit.MWH), decoders
        ).summary.findings
        assert all(saved["file"].startswith("f") for saved, _ in findings)
        refused += bool(findings)
    assert refused


@pytest.mark.parametrize("name", TABLES)
def test_table_readers(folder, name):
    (folder.station().path / "wider_tariffs.csv").unlink()
    year, refused = ChargingYear(2026), 0
    for mutant in mutations(TABLES[name]):
        folder.write(name, mutant)
        files, found = InputFolder(folder.path), Findings()
        read_settings(files, found)
        read_unit_lists(files.files("reference"), [], found)
        station_tables(UserTables(files), {}, year, found)
        downloaded_tariffs(files.files("tariffs"), year, found)
        with found.collecting():
            read_register(files.files("tec_register"), found)
        assert all(each.file and each.remedy for each in found.errors)
        refused += bool(found.errors)
    assert refused


@given(
    st.text(max_size=25)
    | st.text("0123456789.,-/:%£() eTZ+", max_size=25)
    | st.floats()
    | st.datetimes()
)
def test_cell_readers(cell):
    for column in {column for table in USER_TABLES for column in table.columns}:
        with suppress(CellError):
            value = read_cell(cell, column, NumberStyle())
            assert value is not None or column.optional
            assert value is None or column.least is None or value >= column.least
