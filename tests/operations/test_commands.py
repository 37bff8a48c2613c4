"""The command line, in real processes."""

import json
import shutil
import subprocess
import sys

import duckdb
import polars as pl
import pytest

from tests.support import TARIFFS, backfill_example, result_files, tnuos
from tnuos_pipeline.store.results import checksums


def test_the_built_in_example_runs_with_a_short_summary(tmp_path, example):
    output = tnuos("run", cwd=tmp_path)
    assert "12 liable stations, 2 not liable" in output
    assert "wacm1 (billed)" in output
    assert "DEBUG" not in output
    assert len(output.splitlines()) < 45
    results = tmp_path / "tnuos-store/results/2026-27"
    assert result_files(results) == result_files(example / "store/results/2026-27")
    assert {"report.html", "charges.xlsx", "manifest.json"} <= {
        path.name for path in results.iterdir()
    }


def test_the_duckdb_file_holds_every_year_and_the_views(example):
    with duckdb.connect(example / "store/tnuos.duckdb", read_only=True) as db:
        billed = db.execute(
            "SELECT charging_year, method FROM method_totals WHERE billed"
        ).fetchall()
        lines = db.execute("SELECT sum(initial_gbp) FROM charge_lines WHERE billed").fetchone()
        invoiced = db.execute("SELECT sum(invoice_gbp) FROM monthly_invoices").fetchone()
    assert billed == [
        ("2024/25", "baseline"),
        ("2025/26", "wacm1"),
        ("2026/27", "wacm1"),
        ("2027/28", "wacm1"),
    ]
    assert lines == invoiced


def test_bad_input_exits_1_and_leaves_earlier_results_and_the_inputs_alone(folder):
    folder.station(alf=0.5).command("run", folder.path, "--year=2026-27", "--method=original")
    manifest = json.loads((folder.store / "results/2026-27/manifest.json").read_bytes())
    assert manifest["billed_method"] == "original"
    assert {name: each["sha256"] for name, each in manifest["inputs"].items()} == checksums(
        folder.path
    )
    before = checksums(folder.store / "results")
    folder.write("wider_tariffs.csv", TARIFFS, "2026/27,1,five,15,12,0")
    folder.write(
        "metered/a.csv", "bm_unit,settlement_date,settlement_period,mwh", "T_A-1,2024-06-01,1,x"
    )
    for command in ("run", "check"):
        output = folder.command(command, folder.path, "--year=2026/27", status=1)
        assert "wider_tariffs.csv, row 2: peak is 'five'" in output
        assert "metered/a.csv, row 2: mwh is 'x'" in output
    assert checksums(folder.store / "results") == before


def test_check_shows_coverage_and_writes_no_results(folder):
    folder.station(commissioned="2023-04-01").energy("T_A-1", 2024, 5)
    output = folder.command("check", folder.path, "--year=2026/27", status=1)
    assert ["A", "-", "-", "-", "0.0%", "100.0%", "0.0%"] in [
        line.split() for line in output.splitlines()
    ]
    assert not (folder.store / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        ([], 2, "required"),
        (["run", "--year=2026/28"], 2, "not a charging year"),
        (["backfill", "--from=2027/28", "--to=2026/27"], 2, "--to is before --from"),
        (["quote", "--tec=5", "--unit=Solar"], 2, "TECH:MW"),
        (["run", "nowhere"], 1, "no such input folder"),
        (["run", ".", "--store=."], 1, "cannot be the input folder"),
        (["explain", "A"], 1, "no store here"),
        (["init", ".."], 1, "not an empty folder"),
    ],
)
def test_wrong_usage_and_missing_things(tmp_path, arguments, status, expected):
    assert expected in tnuos(*arguments, status=status, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("main", {"polars", "dagster", "pandera"}),
        ("explain, tnuos_pipeline.cli.quote", {"dagster", "pandera"}),
    ],
)
def test_quick_commands_avoid_slow_imports(modules, unwanted):
    code = f"import sys, tnuos_pipeline.cli.{modules}; print(*sys.modules)"
    assert not unwanted & set(
        subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )


def test_a_backfill_redoes_only_stale_years_and_one_bad_year_spoils_no_other(example, tmp_path):
    shutil.copytree(example, root := tmp_path / "copy")
    tariffs = pl.read_csv(root / "inputs/wider_tariffs.csv", infer_schema=False)
    year = pl.col("charging_year")
    peak = (
        pl.when(year == "2025/26")
        .then(pl.lit("?"))
        .when(year == "2027/28")
        .then(pl.lit("1"))
        .otherwise("peak")
    )
    tariffs.with_columns(peak=peak).write_csv(root / "inputs/wider_tariffs.csv")
    output = backfill_example(root, status=1)
    for line in ("2024/25: up to date", "2025/26: failed", "2026/27: up to date", "2027/28: done"):
        assert line in output


def test_a_year_run_alone_matches_the_same_year_in_a_backfill(example, tmp_path):
    tnuos("run", example / "inputs", "--year=2025/26", "--store", tmp_path)
    assert result_files(tmp_path / "results/2025-26") == result_files(
        example / "store/results/2025-26"
    )
