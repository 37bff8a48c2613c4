import json
import re

import pytest

from tests.support import ALFS, TARIFFS, TEC, tnuos
from tnuos_pipeline import InputError, Unit, quote
from tnuos_pipeline.reports.diff import CAUSES, compare
from tnuos_pipeline.reports.explain import Explainer, find_station
from tnuos_pipeline.schemas.workings import FLEET
from tnuos_pipeline.store.results import Results

_ARITHMETIC = re.compile(r"(min|[-+*/(),.\d ])+")


def value_of(words):
    """The value of one side of a formula, as a reader with a calculator would find it."""
    text = re.sub(r"(?<=\d),(?=\d{3})|£|\[.*\]", "", words).replace("×", "*").replace("÷", "/")
    text = re.sub(r"([\d.]+) MW", r"(\1*1000)" if "£" in words else r"\1", text).replace("/kW", "")
    return eval(text, {"min": min}) if _ARITHMETIC.fullmatch(text) else None


@pytest.mark.parametrize("year", ["2024-25", "2026-27", "2027-28"])
def test_every_formula_in_every_explanation_adds_up(example, year):
    results, checked = Results.load(example / "store/results" / year), 0
    explainer = Explainer(results)
    for station in results(FLEET)["station"]:
        for formula in (
            b["formula"] for step in explainer.steps(station) for b in step.blocks if "formula" in b
        ):
            *_, working, answer = formula.split(" = ")
            if value_of(working) is not None:
                assert value_of(working) == pytest.approx(value_of(answer), rel=5e-6, abs=2e-6), (
                    formula
                )
                checked += 1
    assert checked > 120


def test_explain_goes_from_load_factors_to_the_reconciled_total(folder):
    folder.station("Dun Marrow", zone=2).history("T_A-1", 5, 45, 20, 10, 30)
    folder.energy("T_A-1", 2026, 25)
    folder.save()
    output = folder.command("explain", "dunmarow")
    for expected in (
        "dropped: highest",
        "ALF = (0.4 + 0.2 + 0.6) ÷ 3 = 0.400000",
        "Year Round Shared = 0.4 × 100 MW × -£10/kW = -£400,000.00",
        "Winter peak capacity = (50 + 50 + 50) ÷ 3 = 50 MW",
        "Final wider charge = -£450,000.00",
        "[unchecked]",
    ):
        assert expected in output
    assert (
        json.loads(folder.command("explain", "marrow", "--json"))["tables"]["reconciliation"][0][
            "balance_gbp"
        ]
        == 450_000
    )


def test_an_ambiguous_or_exempt_name(example):
    with pytest.raises(InputError, match="could be Gannet Bank A, Gannet Bank B, Gannet Bank C"):
        find_station(Results.load(example / "store/results/2026-27"), "gannet")
    assert "it is an interconnector" in tnuos("explain", "kestrel", "--store", example / "store")


def test_a_quote_is_what_a_run_would_charge(folder):
    (folder.path / "wider_tariffs.csv").unlink()
    folder.station(
        tec=60, units=[("T_1", "Solar", 50), ("T_2", "Battery", 20)], commissioned="2026-04-01"
    )
    folder.add("alfs.csv", ALFS, "2026/27,A,Battery,0.25")
    charged = {
        row["method"]: row["wider_initial_gbp"] for row in folder.run().rows("station_charges")
    }
    assert (
        quote(
            zone=1, tec_mw=60, units=[Unit("solar", 50), Unit("BESS", 20, 0.25)], year="2026/27"
        ).wider_gbp
        == charged
    )
    printed = tnuos(
        "quote",
        "--zone=1",
        "--tec=60",
        "--unit=solar:50",
        "--unit=battery:20:25%",
        "--year=2026/27",
        "--json",
    )
    assert json.loads(printed)["wider_gbp"] == charged


def test_all_zones_gives_a_table_and_a_chart(tmp_path):
    output = tnuos(
        "quote",
        "--all-zones",
        "--tec=100",
        "--unit=ccgt:100:0.4",
        "--year=2026/27",
        "--html",
        tmp_path / "q.html",
    )
    assert re.search(r"^ +1 +£1,883,421.04", output, re.MULTILINE)  # NESO's example: £18.834210/kW
    assert re.search(r"^ +27 +#+\|", output, re.MULTILINE)
    assert (tmp_path / "q.html").read_text("utf-8").count("<rect") == 81


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"zone": 28}, "no zone 28"),
        ({"tec_mw": float("nan")}, "TEC is nan"),
        ({"units": [Unit("Solr", 5)]}, "Did you mean 'Solar'"),
        ({"units": [Unit("Solar", 5, 45)]}, "An ALF is 45"),
        ({"units": [Unit("Solar", 5), Unit("Coal", 5)]}, "tie"),
        ({"year": "2021/22"}, "no published tariffs for 2021/22"),
    ],
)
def test_a_bad_quote_is_refused(change, expected):
    with pytest.raises(InputError, match=expected):
        quote(**{"zone": 1, "tec_mw": 5, "units": [Unit("Solar", 5)]} | change)


def test_diff_splits_a_change_and_lists_who_came_and_went(folder):
    folder.station().station("Old", units=[("T_O", "Coal", 9)], tec=10, alf=0)
    folder.station("New", units=[("T_N", "Coal", 9)], tec=0, alf=0)
    folder.add("tec.csv", TEC, "A,2026-04-01,200", "Old,2026-04-01,0", "New,2026-04-01,20")
    folder.add("alfs.csv", ALFS, "2025/26,A,,0.5", "2026/27,A,,0.6")
    folder.write("wider_tariffs.csv", TARIFFS, "2025/26,1,5,15,12,0", "2026/27,1,6,15,12,0")
    folder.save(2025), folder.save(2026)
    rows = {
        row["station"]: row
        for row in json.loads(folder.command("diff", "2025/26", "2026/27", "--json"))
    }
    assert [rows["A"][cause] for cause in CAUSES] == [1_850_000, 540_000, 200_000, 0, 0]
    assert [rows[name]["came_or_went_gbp"] for name in ("New", "Old")] == [120_000, -50_000]
    assert "Came: New\nWent: Old" in folder.command("diff", "2025/26", "2026/27")


@pytest.mark.parametrize(
    ("first", "second"), [("2024-25", "2025-26"), ("2027-28", "2024-25"), ("2025-26", "2026-27")]
)
def test_the_causes_add_up_exactly(example, first, second):
    changes = compare(*(Results.load(example / "store/results" / year) for year in (first, second)))
    for row in changes.iter_rows(named=True):
        assert sum(round(row[name] * 100) for name in ("before_gbp", *CAUSES)) == round(
            row["after_gbp"] * 100
        )
        assert bool(row["method_gbp"]) == (
            "2024-25" in (first, second) and row["station"] in ("Brackenfell", "Elvermere")
        )
