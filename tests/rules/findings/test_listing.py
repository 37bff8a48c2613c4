"""The table of findings."""

import pytest

from tests.rules.interlinks.support import agree, chain, pair
from tests.rules.support import Case


def test_warnings_come_before_notes_and_the_dearest_of_each_first():
    case = Case().station(alf=0.5, connection="embedded")
    case.found.note("winter_gap", "Note.", at_stake_gbp=900)
    case.found.warn("winter_gap", "Unpriced.")
    case.found.warn(
        "tec_ends", "Cheap.", "Mend it.", at_stake_gbp=0.5, station="A", file="f", row=3
    )
    case.found.warn("winter_gap", "Dear.", at_stake_gbp=70)
    case.found.error("Not listed.", "")
    assert case.table("findings").rows() == [
        ("warning", None, None, None, "Dear.", "winter_gap", 70),
        ("warning", "A", "f", 3, "Cheap. Mend it.", "tec_ends", 0.5),
        ("warning", None, None, None, "Unpriced.", "winter_gap", None),
        ("note", None, None, None, "Note.", "winter_gap", 900),
    ]


def knocked_on(case, code="history_gap"):
    case.found.warn(code, "Thin.", station="A")
    return case.get("findings", "severity station message", code="share_rests_on_gaps")


def test_a_gap_at_one_end_of_an_interlink_is_noted_at_the_other():
    message = "Its share of AB rests on the ALF of A, whose half-hourly data is not whole."
    assert knocked_on(chain()) == [("note", "B", message)]


@pytest.mark.parametrize("option", ["ii", "v"])
def test_but_not_if_the_option_takes_no_alf(option):
    assert knocked_on(pair(interlink_option=option)) == []


def test_nor_for_agreed_shares_or_other_findings():
    assert knocked_on(agree(pair(), "2026/27", {"A": 0.5, "B": 0.5})) == []
    assert knocked_on(pair(), "tec_ends") == []
