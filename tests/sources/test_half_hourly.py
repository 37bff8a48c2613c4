"""Every layout gives T_A-1 10 and 20 MWh in periods 1 and 2 of 1 June 2024."""

import gzip
import io
import json
import zipfile
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from tests.support import ENERGY
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.output import DAILY_OUTPUT, FPN, METERED_OUTPUT
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.half_hourly import batches

OWN = f"{ENERGY}\nT_A-1,2024-06-01,1,10.0\nT_OTHER,2024-06-01,1,7\nT_A-1,2024-06-01,2,20.0\n"
RECORDS = [
    {
        "dataset": "B1610",
        "bmUnit": "T_A-1",
        "settlementDate": "2024-06-01",
        "settlementPeriod": n,
        "quantity": 10.0 * n,
    }
    for n in (1, 2)
]
RUNS = "bmUnit,settlementDate,settlementPeriod,settlementRunType,mwh"
PN = "bmUnit,settlementDate,settlementPeriod,timeFrom,timeTo,levelFrom,levelTo"


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def parquet(frame):
    frame.write_parquet(content := io.BytesIO())
    return content.getvalue()


def data_year(folder, start=2024):
    return folder.year_run().data_years.outcome(ChargingYear(start))


def energy(folder, table=METERED_OUTPUT):
    outcome = data_year(folder)
    assert not outcome.faults
    return outcome.tables[table].select("periods", "energy_mwh").row(0)


def segment(period, start, end, from_mw, to_mw):
    """Minutes are past 23:00 UTC on 31 May, when 1 June's first period opens."""
    times = (
        f"2024-05-31T23:{m:02d}:00Z" if m < 60 else "2024-06-01T00:00:00Z" for m in (start, end)
    )
    return f"T_A-1,2024-06-01,{period},{','.join(times)},{from_mw},{to_mw}"


@pytest.fixture(params=[None, 16], ids=["one block", "many blocks"])
def station(folder, request, monkeypatch):
    if request.param:
        monkeypatch.setattr(batches, "BLOCK_BYTES", request.param)
    return folder.station(alf=0.5)


LAYOUTS = {
    "own": OWN.encode(),
    "repeated": (OWN + OWN).encode(),
    "gzip": gzip.compress(OWN.encode()),
    "zip": zipped(a=OWN, b=gzip.compress(json.dumps(RECORDS).encode()), **{"__MACOSX/._a": "x"}),
    "parquet": parquet(pl.read_csv(OWN.encode(), try_parse_dates=True)),
    "zipped parquet": zipped(a=parquet(pl.read_csv(OWN.encode()))),
    "json": json.dumps(RECORDS, indent=1).encode(),
    "wrapped json": json.dumps({"data": RECORDS}).encode(),
    "json with metadata": json.dumps(
        {"data": RECORDS, "metadata": {"datasets": ["B1610"]}}
    ).encode(),
    "json lines": "\n".join(map(json.dumps, RECORDS)).encode(),
    "json with numbers as text": json.dumps(
        [r | {"quantity": str(r["quantity"])} for r in RECORDS]
    ).encode("utf-16"),
    "insights csv": (
        b"Dataset,PsrType,BmUnit,NationalGridBmUnitId,SettlementDate,SettlementPeriod,HalfHourEndTime,Quantity\r\n"
        b"B1610,Generation,T_A-1,A-1,2024-06-01,1,05/31/2024 23:30:00,10\r\n"
        b"B1610,Generation,T_A-1,A-1,2024-06-01,2,06/01/2024 00:00:00,20\r\n"
    ),
    "legacy csv in MW": (
        b"Actual Generation (B1610)\nBM Unit ID,Settlement Date,SP,Quantity "
        b"(MW)\nT_A-1,2024-06-01,2,40\nT_A-1,2024-06-01,1,20\n<EOF>"
    ),
    "continental": (
        b"BM Unit;Settlement Date;Settlement Period;MWh\n\n"
        b"T_A-1;45444;2,0;20,25\n;;;\nt_a 1 ;01.06.2024;1;9,750\n"
    ),
    "utf-16": OWN.replace(",", "\t").encode("utf-16"),
    "quoted": (
        b'"bm_unit","settlement_date","settlement_period","mwh","note"\n'
        b'"T_A-1","2024-06-01","1","(2.5)","a\nb"\n'
        b'"T_A-1","2024-06-01","2","32.5","\xa3"\n'
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised_by_content(station, layout):
    station.write("metered/deep/down/download", LAYOUTS[layout])
    assert energy(station) == (2, 30)


def test_json_longer_than_a_block(station):
    padding = [RECORDS[0] | {"bmUnit": f"T_{n}"} for n in range(700)]
    station.write("metered/a.json", json.dumps({"data": [RECORDS[0], *padding, RECORDS[1]]}))
    assert energy(station) == (2, 30)


def test_metered_unit_applies_only_where_the_header_is_silent(station):
    station.settings('metered_unit = "MW"')
    station.write("metered/a.json", json.dumps(RECORDS))
    station.write(
        "metered/b.csv", "bmUnitID,settlementDate,settlementPeriod,quantity", "T_A-1,2024-06-01,3,8"
    )
    assert energy(station) == (3, 34)


def test_national_grid_ids_resolve_through_the_unit_list(station):
    station.write("metered/a.csv", OWN.replace("T_A-1", "GRID-9"))
    assert energy(station) == (0, 0)
    station.write(
        "reference/units.json",
        json.dumps([{"nationalGridBmUnit": "GRID-9", "elexonBmUnit": "T_A-1"}]),
    )
    assert energy(station) == (2, 30)


def test_the_clock_change_days_have_50_and_46_periods(station):
    station.write("metered/a.csv", ENERGY, "T_A-1,2024-10-27,50,1", "T_A-1,2025-03-30,46,2")
    assert energy(station) == (2, 3)
    station.write("metered/a.csv", ENERGY, "T_A-1,2024-10-27,50,1", "T_A-1,2025-03-30,47,2")
    assert "row 3: settlement_period is 47, but 2025-03-30 has 46" in station.faults()


def test_a_later_settlement_run_replaces_an_earlier_one(station):
    station.write(
        "metered/a.csv",
        RUNS,
        "T_A-1,2024-06-01,1,RF,10",
        "T_A-1,2024-06-01,1,II,44",
        "T_A-1,2024-06-01,2,SF,20",
    )
    station.write("metered/b.csv", RUNS, "T_A-1,2024-06-01,1,R3,33", "T_A-1,2024-06-01,2,II,5")
    assert energy(station) == (2, 30)


@pytest.mark.parametrize(("first", "second"), [("", ""), ("SF", "SF"), ("SF", "")])
def test_any_other_conflict_names_the_unit_the_period_and_both_files(station, first, second):
    station.write("metered/a.csv", RUNS, f"T_A-1,2024-06-01,7,{first},10")
    station.write("metered/b.csv", RUNS, f"T_A-1,2024-06-01,7,{second},10.001")
    assert (
        "metered/b.csv: T_A-1, 2024-06-01, period 7 is 10.001 MWh here, but 10 MWh in metered/a.csv"
        in station.faults()
    )


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (
            "T_A-1,2024-06-01,1,11",
            "T_A-1, 2024-06-01, period 1 has two figures in this file: 11 and 10",
        ),
        ("T_A-1,2024-06-01,3,", "mwh is blank"),
        ("T_A-1,2024-06-01,3,NaN", "mwh is 'NaN'"),
        ("T_A-1,2024-06-01,3,inf", "mwh is 'inf'"),
        ("T_A-1,2024-06-01,3,1,234.5", "The row has 5 cells"),
        ("T_A-1,2024-06-01,3.5,1", "settlement_period is '3.5'"),
        ("T_A-1,2024-06-01,0,1", "settlement_period is '0'"),
        ("T_A-1,2024-02-30,3,1", "settlement_date is '2024-02-30', which is not a date"),
        ("T_A-1,06/30/2024,3,1", "settlement_date is '06/30/2024', which seems to be month first"),
        (",2024-06-01,3,1", "bm_unit is blank"),
    ],
)
def test_a_bad_row_is_named(station, row, expected):
    station.write("metered/a.csv", OWN + row)
    assert f"metered/a.csv, row 5: {expected}" in station.faults()


def test_blank_lines_do_not_shift_row_numbers(station):
    station.write("metered/a.csv", OWN + "\n\n\nT_A-1,2024-06-01,3,5\n\nT_A-1,2024-06-01,4,x\n\n")
    assert "row 10: mwh is 'x'" in station.faults()


def test_a_row_cut_short_is_named(station):
    station.write("metered/a.csv", OWN + "T_A-1,2024-06-01,3")
    assert "metered/a.csv, row 5: " in station.faults()


def test_a_bad_row_stops_only_the_years_that_rest_on_it(station):
    station.write("metered/a.csv", OWN + "T_A-1,2020-06-01,3,oops")
    assert "oops" in station.faults(2026)
    assert station.run(2027).alf() == 0.5


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("metered/a.json", json.dumps(RECORDS)[:-9].encode(), "not valid JSON"),
        (
            "metered/a.json",
            json.dumps([RECORDS[0] | {"quantity": True}]).encode(),
            "quantity is 'True'",
        ),
        ("metered/a.json", b'{"error": "busy"}', "not recognised"),
        ("metered/a.gz", gzip.compress(OWN.encode())[:-12], "cannot be read"),
        ("metered/a.parquet", LAYOUTS["parquet"][:-20], "cannot be read"),
        ("metered/a.csv", b"", "not recognised"),
        ("metered/a.csv", f"{PN}\n".encode(), "Move it to fpn/"),
        ("fpn/a.json", LAYOUTS["json"], "Move it to metered/"),
        (
            "metered/a.csv",
            b"bm_unit;settlement_date;settlement_period;mwh\nT_A-1;2024-06-01;1;1,234\n",
            "ambiguous",
        ),
        (
            "fpn/a.csv",
            b"HDR,PHYSICAL BM DATA,20240601,1\nPN,T_A-1,1,20240531230000,0,20240531233000,0\n",
            "cut short",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named(station, name, content, expected):
    station.write(name, content)
    assert name in station.faults()
    assert expected in station.faults()


class TestSegments:
    def test_fpn_is_the_area_under_the_segments(self, station):
        # 0 to 60 MW for 10 minutes is 5 MWh, then 60 MW for 20 is 20; the next period is 20.
        rows = [
            segment(2, 30, 60, 60, 20),
            segment(1, 10, 30, 60, 60),
            segment(1, 10, 10, 0, 9),
            segment(1, 0, 10, 0, 60),
        ]
        station.write("fpn/a.csv", PN, *rows, *rows)
        assert energy(station, FPN) == (2, 45)

    def test_a_period_may_be_split_between_files(self, station):
        station.write("fpn/a.csv", PN, segment(1, 0, 10, 0, 60))
        station.write("fpn/b.csv", PN, segment(1, 10, 30, 60, 60))
        assert energy(station, FPN) == (1, 25)
        assert not list(data_year(station).findings)

    def test_a_long_segment_is_cut_at_each_half_hour(self, station):
        station.write("fpn/a.csv", PN, segment(1, 0, 60, -40, 40))
        days = data_year(station).tables[DAILY_OUTPUT]
        assert days.filter(settlement_date=date(2024, 6, 1))["output_mwh"].item() == 10

    def test_the_repeated_hour_in_october_is_two_more_periods(self, station):
        times = [
            datetime(2024, 10, 27, hour, minute, tzinfo=UTC)
            for hour, minute in ((0, 0), (1, 0), (23, 30))
        ]
        rows = [
            f"T_A-1,2024-10-27,{n},{t.isoformat()},{(t + timedelta(minutes=30)).isoformat()},2,2"
            for n, t in zip((3, 5, 50), times, strict=True)
        ]
        station.write("fpn/a.csv", PN, *rows)
        assert energy(station, FPN) == (3, 3)

    def test_month_first_times_are_settled_by_the_settlement_date(self, station):
        station.write(
            "fpn/a.csv", PN, "T_A-1,2024-06-01,3,06/01/2024 00:00:00,06/01/2024 00:30:00,10,30"
        )
        assert energy(station, FPN) == (1, 10)

    @pytest.mark.parametrize(
        ("rows", "mwh", "warning"),
        [
            ([segment(1, 0, 20, 30, 30)], 10, "leave part of 1 period empty"),
            (
                [segment(1, 0, 20, 0, 20), segment(1, 10, 30, 10, 30)],
                7.5,
                "They agree, so count once",
            ),
            ([segment(1, 0, 30, 8, 8), segment(1, 10, 20, 8, 8)], 4, "overlap a whole period"),
        ],
    )
    def test_gaps_and_overlaps_are_reported(self, station, rows, mwh, warning):
        station.write("fpn/a.csv", PN, *rows)
        assert energy(station, FPN) == (1, pytest.approx(mwh))
        assert warning in station.run().said("warning")

    @pytest.mark.parametrize(
        ("rows", "expected"),
        [
            (
                [segment(1, 0, 20, 5, 5), segment(1, 10, 30, 9, 9)],
                "overlap and disagree for T_A-1, 2024-06-01, period 1",
            ),
            ([segment(1, 0, 30, 5, 5), segment(1, 0, 30, 9, 9)], "two figures"),
            ([segment(3, 0, 30, 5, 5)], "not in period 3 of 2024-06-01"),
            ([segment(1, 20, 10, 5, 5)], "ends before it starts"),
        ],
    )
    def test_contradictions_are_faults(self, station, rows, expected):
        station.write("fpn/a.csv", PN, *rows)
        assert expected in station.faults()


def test_an_unknown_phybmdata_record_is_not_skipped_in_silence(folder):
    folder.station(alf=0.5).write("fpn/a.csv", "HDR,PHYSICAL BM DATA", "P N,T_A-1,1", "FTR,1")
    assert "Records of type 'P N' are not known" in folder.run().said("warning")


class TestLimits:
    @pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(a=content)])
    def test_an_archive_that_unpacks_hugely_is_refused(self, folder, pack):
        folder.station(alf=0.5).write(
            "metered/a", pack(OWN.encode() + b"T_A-1,2024-06-01,2,20.0\n" * 3_000_000)
        )
        assert "250 times its packed size" in folder.faults()

    def test_a_file_that_is_too_large_is_refused_unread(self, folder):
        with folder.station(alf=0.5).write("metered/a.csv", OWN).open("ab") as stream:
            stream.truncate(limits.FEED_BYTES + 1)
        faults = folder.faults()
        (folder.path / "metered/a.csv").unlink()
        assert "over the limit of 32 GB" in faults

    @pytest.mark.parametrize(
        ("name", "start", "repeated", "count", "expected"),
        [
            ("metered/a.csv", OWN, "x", 14_000_000, "1 MB for one line"),
            ("stations.csv", "station,zone\n", "A,1\n", 200_001, "200,000 rows"),
            ("stations.csv", "station,zone\n", " ", 34_000_000, "32 MB"),
        ],
    )
    def test_other_limits(self, folder, name, start, repeated, count, expected):
        folder.station(alf=0.5).write(name, start + repeated * count)
        assert expected in folder.faults()

    def test_too_many_rows(self, folder, monkeypatch):
        monkeypatch.setattr(limits, "FEED_ROWS", 2)
        folder.station(alf=0.5).write("metered/a.csv", OWN)
        assert "over the limit of 2 rows" in folder.faults()
