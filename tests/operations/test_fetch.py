import threading
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import polars as pl
import pytest

from tests.operations.services import Services
from tests.support import UNITS
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.fetch import client, elexon, job

JUNE = "B1610/stream?from=2024-05-31"


@pytest.fixture
def services(folder, monkeypatch):
    """The folder's settings point at this server, and waits are recorded instead of slept."""
    with Services() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        (folder.path / "wider_tariffs.csv").unlink()
        details = {
            "commissioned": "2024-04-01",
            "substation": "Here",
            "voltage_kv": 132,
            "redundancy": "yes",
        }
        folder.station(tec=None, units=[("GRID-1", "CCGT_CHP", 100, "2024-04-01")], **details)
        folder.settings(f'elexon_url = "{server.url}/elexon"', f'neso_url = "{server.url}/neso"')
        server.waits = []
        monkeypatch.setattr(client, "sleep", server.waits.append)
        yield server
        server.shutdown()


def fetch(folder, refresh=False):
    return "\n".join(
        map(str, job.fetch_year(folder.path, ChargingYear(2026), refresh, print).errors)
    )


def on(day, monkeypatch):
    for module in (elexon, job):
        monkeypatch.setattr(module, "today", lambda: day)


def streams(services):
    asked, services.asked = services.asked, []
    return [path for path in asked if "/stream" in path]


def test_a_fetch_then_a_run_gives_the_expected_charges(folder, services):
    assert "[1/" in folder.command("fetch", folder.path, "--year=2026/27")
    folder.command("run", folder.path, "--year=2026/27")
    bill = pl.read_csv(folder.store / "results/2026-27/station_charges.csv").row(0, named=True)
    # Output averages 25 MWh, so the ALF is (0.5 + 2 × 0.4154) / 3 = 0.4436.
    assert (bill["wider_initial_gbp"], bill["local_initial_gbp"]) == (1_597_720, 250_000)
    for feed in ("metered", "fpn"):
        rows = pl.read_parquet(folder.path / feed / "elexon/*-2024-10-*.parquet")
        assert rows.filter(settlementDate=date(2024, 10, 27))["settlementPeriod"].n_unique() == 50
    assert (folder.path / "tec_register/tec-register-2025-09-02.csv").exists()


def test_it_backs_off_and_honours_retry_after(folder, services):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=600), usegmt=True)
    cut_short = (200, {"Content-Length": 99}, "[")
    services.mishaps[JUNE] = [
        (500, {}, ""),
        cut_short,
        (503, {}, ""),
        (429, {"Retry-After": 90}, ""),
        (429, {"Retry-After": later}, ""),
    ]
    assert fetch(folder) == ""
    assert [int(wait) for wait in services.waits[:4]] == [1, 2, 4, 90]
    assert 300 < services.waits[4] <= 600


def test_it_resumes_and_asks_again_only_for_new_units_and_unfinished_months(
    folder, services, monkeypatch
):
    on(date(2026, 12, 10), monkeypatch)
    services.mishaps[JUNE] = [(503, {}, "")] * 7
    assert "HTTP 503" in fetch(folder)
    streams(services)
    assert fetch(folder) == ""
    assert len(streams(services)) == 2 * 10 + 2  # June to March, then November and December 2026.
    folder.add("appendix_c.csv", UNITS, "A,T_A-2,CCGT_CHP,5,2025-03-01,2025-03-31")
    assert fetch(folder) == ""
    assert [path.split("=")[-1] for path in streams(services)] == [
        "T_A-2",
        "T_A-2",
        "T_A-1",
        "T_A-1",
    ]
    assert fetch(folder, refresh=True) == ""
    assert len(streams(services)) == 2 * 12 + 2 + 2


@pytest.mark.parametrize(
    ("part", "body"),
    [
        (JUNE, "<html>Maintenance</html>"),
        (JUNE, '{"error": "busy"}'),
        (JUNE, '[{"message": "busy"}]'),
        (JUNE, "[1, 2]"),
        (
            JUNE,
            '[{"bmUnit": "T_A-1", "settlementDate": "2024-06-01", "settlementPeriod": 49, '
            '"quantity": 1}]',
        ),
        ("bmunits", "[]"),
        ("package_show", '{"success": false}'),
        ("/files/17becbab", "<html>Sign in</html>"),
        ("/files/ffc0adb8", "a,b\n1,2\n"),
    ],
)
def test_a_200_in_the_wrong_format_is_refused_and_the_old_file_kept(
    folder, services, monkeypatch, part, body
):
    on(date(2024, 6, 30), monkeypatch)
    assert fetch(folder) == ""
    before = {path: path.read_bytes() for path in folder.path.rglob("*.*") if path.is_file()}
    services.mishaps[part] = [(200, {}, body)]
    assert "The service answered, but not with" in fetch(folder)
    assert {
        path: path.read_bytes() for path in folder.path.rglob("*.*") if path.is_file()
    } == before
