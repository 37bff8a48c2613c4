import json

import pytest

from tests.support import ALFS, TARIFFS, TEC
from tnuos_pipeline.reports.diff import CAUSES, compare
from tnuos_pipeline.store.results import Results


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
