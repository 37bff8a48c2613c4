import json

import pytest

from tests.publishing import seal
from tests.reports.worked import (
    OTHER_READINGS,
    every_reading_bears,
    hybrid,
    release_1_store,
    results_of,
)
from tests.support import ALFS, TARIFFS, TEC, UNITS, Folder
from tnuos_pipeline.reports.diff import CAUSES, FINAL_CAUSES, compare
from tnuos_pipeline.store.results import Results


def moves(first, second, final=False, station="A"):
    """The causes that are not zero, which must add up to the change."""
    row = compare(first, second, final).filter(station=station).row(0, named=True)
    pence = sum(round(row[name] * 100) for name in ("before_gbp", *FINAL_CAUSES))
    assert pence == round(row["after_gbp"] * 100)
    return {name.removesuffix("_gbp"): row[name] for name in FINAL_CAUSES if row[name]}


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
        assert "2024-25" in (first, second) or not row["method_gbp"]
    moved = set(changes.filter(changes["method_gbp"] != 0)["station"])
    assert ("2024-25" in (first, second)) == (moved >= {"Brackenfell", "Elvermere"})
    assert not moved & {"Aldermoor", "Cawdle Solar Park", "Gannet Bank A"}


def test_a_change_of_tec_or_mix_alone_is_never_under_alf(folder):
    alone = results_of(hybrid(folder, battery=False))
    folder.add("appendix_c.csv", UNITS, "A,T_A-2,Battery,40,2026-04-01")
    joined = results_of(folder)
    # Alone: 100 x (5 + 0.6 x 27) = 2,120k. Joined: Peak 100 x 5, Shared (60 + 0.1 x 40) x 15, and
    # Not Shared (0.84 x 100 + 0.1 x 40) x 12 = 2,516k.
    assert moves(alone, joined) == {"tec": 396_000}
    assert moves(joined, alone) == {"tec": -396_000}
    folder.add("tec.csv", TEC, "A,2026-10-01,140")
    raised = results_of(folder)
    # Peak 140 x 5, Shared as it was, and Not Shared (0.6 x 100 + 0.1 x 40) x 12 = 2,428k.
    assert moves(joined, raised) == {"tec": -88_000}

    seal(folder)
    folder.write("tec.csv", TEC, "A,2000-04-01,100")
    folder.energy("T_A-1", 2024, 45)
    assert moves(raised, results_of(folder)) == {"tec": 88_000}
    # The CCGT's 60% becomes 70%: Shared 10 x 15, and Not Shared from 88 MW to the TEC of 100.
    assert moves(raised, results_of(folder, reopen=True)) == {"tec": 88_000, "alf": 294_000}


def test_tec_corrected_for_the_past_is_under_tec_though_it_moves_the_load_factors(folder):
    before = results_of(hybrid(folder, battery=False))
    folder.write("tec.csv", TEC, "A,2000-04-01,120")
    folder.energy("T_A-1", 2024, 39)
    # Mean output is 60 MW on either TEC, so TEC moves only Peak: 20 x 5. Then it rises by 6 x 27.
    assert moves(before, results_of(folder)) == {"tec": 100_000, "alf": 162_000}


@pytest.fixture(scope="module")
def hybrid_by_default(tmp_path_factory):
    folder = every_reading_bears(Folder(tmp_path_factory.mktemp("readings")))
    return folder, results_of(folder)


@pytest.mark.parametrize("reading", OTHER_READINGS)
def test_a_change_of_reading_is_under_method(hybrid_by_default, reading):
    folder, before = hybrid_by_default
    if reading.startswith(("short_term", "original")):
        folder.settings('method = "original"')
        before = results_of(folder)
        reading += '\nmethod = "original"'
    folder.settings(reading)
    after = results_of(folder)
    assert list(moves(before, after, final=True)) == ["method"]
    assert list(moves(after, before, final=True)) == ["method"]


def test_a_reading_and_revised_output_are_told_apart(folder):
    folder.station(commissioned="2023-10-01").history("T_A-1", None, None, None, 35, 35)
    folder.write("generic_alfs.csv", "charging_year,technology,alf", "2026/27,CCGT_CHP,0.4")
    folder.settings('part_years = "generic"')
    before = results_of(folder)
    folder.energy("T_A-1", 2024, 50)
    folder.settings('part_years = "blend"')
    # Output adds 0.3 / 3 to the ALF. Half of 2023/24 at 70%, for the generic 40%, adds 0.15 / 3.
    assert moves(before, results_of(folder)) == {"alf": 270_000, "method": 135_000}


def test_final_charges_have_winter_peaks_as_a_cause_and_a_blank_is_not_zero(folder):
    folder.station(zone=2, alf=0.5).station("B", units=[("T_B", "Coal", 9)], tec=10, alf=0)
    folder.save()
    folder.command("publish", "--year=2026/27", "--as=draft")
    folder.energy("T_A-1", 2026, 60)
    before = folder.save()
    row = json.loads(folder.command("diff", "2026/27:draft", "2026/27", "--final", "--json"))[-1]
    assert (row["before_gbp"], row["change_gbp"], row["after_gbp"]) == (None, None, -1_000_000)
    assert list(row)[-3:] == ["change_gbp", "after_gbp", "winter_peaks_gbp"]
    printed = " ".join(folder.command("diff", "2026/27:draft", "2026/27", "--final").split())
    assert "A not known - - - - - - -£1,000,000.00 Those that are known £50,000.00" in printed
    assert "Change: not known." in printed

    # At -£10/kW, TEC lifts the cap on its peaks of 120 MW from 100 to 110; then they fall to 80.
    folder.add("tec.csv", TEC, "A,2026-04-01,110")
    folder.energy("T_A-1", 2026, 40)
    after = results_of(folder)
    assert moves(before, after, final=True) == {"tec": -100_000, "winter_peaks": 300_000}
    assert moves(before, after) == {"tec": -100_000}


def test_short_term_capacity_follows_the_cause_that_moves_its_rate(folder):
    folder.station(alf=0.5, connection="embedded")
    folder.add("tec.csv", TEC, "A,2026-06-01,40,STTEC,2026-06-30")
    before = results_of(folder)
    folder.write("alfs.csv", ALFS, "2026/27,A,,0.6")
    # £2.70/kW more, on 100 MW and on 40 x 0.9 x 30 / 120 = 9 MW.
    assert moves(before, results_of(folder)) == {"alf": 294_300}


def test_from_a_publication_of_the_first_release(folder):
    published = Results.load(release_1_store(folder).store / "published/2026-27/final-1")
    assert moves(published, results_of(folder), final=True) == {}
    folder.settings('interlink_option = "i"')
    folder.write("alfs.csv", ALFS, "2026/27,A,,0.5", "2026/27,B,,0.4")
    # The ALF adds 0.05 x 90 x 15. Under viii A's share of 750k goes from 40.5 / 88.5 to 45 / 93,
    # and under i it is a half.
    assert moves(published, results_of(folder, reopen=True)) == {
        "alf": 67_500,
        "tariff": 19_682.89,
        "method": 12_096.77,
    }
