"""Findings are grouped by code, dearest first, and our words in a CSV are plain ASCII."""

import ast

from tests.support import ROOT, result_files
from tnuos_pipeline.cli.summary import print_findings
from tnuos_pipeline.schemas.charges import FINDINGS


def finding(code, station, at_stake_gbp=None, severity="warning"):
    return {
        "severity": severity,
        "code": code,
        "station": station,
        "message": "Look.",
        "at_stake_gbp": at_stake_gbp,
    }


MIXED = FINDINGS.frame(
    [
        finding("year_over_100", "Nil", 0),
        finding("history_gap", "Small", 40),
        finding("history_gap", "Unpriced"),
        finding("history_gap", "Large", 70),
        finding("alf_held", "Held", 100),
        finding("winter_gap", "Unknown"),
        finding("not_liable", "A", severity="note"),
        finding("not_liable", "B", severity="note"),
    ]
)


def test_each_kind_has_one_line_dearest_first(capsys):
    print_findings(MIXED)
    assert capsys.readouterr().out.splitlines() == [
        "warning: history_gap (3, £110.00 at stake): A unit's history has periods with no data. "
        "Dearest: Large: Look.",
        "warning: alf_held (1, £100.00 at stake): Held: Look.",
        "warning: winter_gap (1): Unknown: Look.",
        "warning: year_over_100 (1, £0.00 at stake): Nil: Look.",
        "notes: not_liable (2)",
    ]


def test_every_finding_can_be_printed(capsys):
    print_findings(MIXED, every=True)
    stations = [line.split(": ")[2] for line in capsys.readouterr().out.splitlines()]
    assert stations == ["Large", "Small", "Unpriced", "Held", "Unknown", "Nil", "A", "B"]


def test_check_shows_each_unit_and_feed(folder):
    folder.station(units=[("T_A-1", "Coal", 50), ("T_A-2", "Coal", 50)], commissioned="2024-04-01")
    folder.energy("T_A-1", 2024, 10)
    folder.energy("T_A-2", 2024, 10, "fpn")
    lines = [
        line.split() for line in folder.command("check", folder.path, "--year=2026/27").splitlines()
    ]
    assert ["A", "T_A-1", *"----", "100.0%", "/", "0.0%", "0.0%"] in lines
    assert ["A", "T_A-2", *"----", "0.0%", "/", "100.0%", "0.0%"] in lines


def test_the_examples_csvs_are_ascii_with_no_byte_order_mark(example):
    for results in (example / "store/results").iterdir():
        assert [
            name for name, content in result_files(results).items() if not content.isascii()
        ] == []


def test_no_rule_words_a_message_outside_ascii():
    """The example raises few findings, so the rules' own strings are read too."""
    for path in ROOT.glob("tnuos_pipeline/rules/**/*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        prose = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in prose)
        assert [each for each in texts if isinstance(each, str) and not each.isascii()] == [], path
        assert "pounds(" not in path.read_text("utf-8"), path
