"""docs/parallel-run.md, followed from top to bottom."""

import re
import shlex
import shutil

import polars as pl

from tests.operations.commands import call
from tests.support import ROOT, slow
from tests.whatif.support import flat
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline.workspace import Workspace
from tnuos_pipeline.schemas import billing


@slow
def test_each_command_prints_what_the_page_shows_and_pasting_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "parallel-run.md").read_text("utf-8")
    commands = 0
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if kind == "toml":
            with (tmp_path / "example" / "tnuos.toml").open("a", encoding="utf-8") as settings:
                settings.write(block)
            continue
        for line in block.splitlines():
            if line.startswith("$ tnuos "):
                output, commands = flat(call(*shlex.split(line)[2:])), commands + 1
            elif line != "...":
                assert flat(line) in output
    assert commands == 5

    results = tmp_path / "tnuos-store" / "results" / "2026-27"
    shutil.copy(results / "invoices_to_paste.csv", tmp_path / "example" / "invoiced.csv")
    run = Workspace(tmp_path / "example", tmp_path / "tnuos-store").year_run(ChargingYear(2026))
    assert run.table(billing.MONTHLY_INVOICES)["as_invoiced"].all()
    for table in (billing.INVOICES_TO_PASTE, billing.RECONCILIATION, billing.CUSTOMER_STATEMENTS):
        assert run.table(table).equals(
            pl.read_csv(results / f"{table.name}.csv", schema=table.schema)
        )
    differing = [each.station for each in run.findings() if each.code == "invoice_differs"]
    assert differing == ["Lowther Fen"]
