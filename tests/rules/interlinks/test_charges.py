"""Shares by formula, fixed in one year and charged in each."""

import pytest

from tests.rules.interlinks.support import agree, chain, link, offshore, pair, shares
from tests.rules.support import Case, codes, said, stakes
from tnuos_pipeline.domain.findings import Doubt, Finding, Severity
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.interlinks.links import history_needed

FIXES = "In 2026/27, which fixes interlink shares: "
CORRECT = (
    "Correct its TEC or first_year, or give agreed shares and initial_tec_mw in interlink_shares."
)


def test_each_pays_its_share_of_the_revenue():
    case, rest = pair(), (750_000, 0, "2026/27", None, "option viii")
    assert case.get("interlink_charges") == [
        ("AB", "A", 0.457627, 90, 3.813559, 90, 343_220.34, *rest),
        ("AB", "B", 0.542373, 120, 3.389831, 120, 406_779.66, *rest),
    ]
    start = ("AB", "A", "separate", True, "2026/27", 90, 0.45, 100, 40.5)
    options = (0.5, 0.428571, 0.45, 0.385714, 0, 0.592593, None, 0.457627)
    assert case.get("interlink_options", station="A") == [(*start, *options)]
    assert codes(case.found) == []


def test_nothing_is_charged_before_the_first_year():
    assert pair(first="2027/28").get("interlink_charges") == []


def test_a_later_year_takes_the_fixing_years_alfs():
    case = pair(2027, alf=0.1, earlier={2026: pair()})
    assert shares(case, "share fixing_year") == [(0.457627, "2026/27"), (0.542373, "2026/27")]


@pytest.mark.parametrize(
    ("first_years", "span"),
    [([], (2022, 2026)), (["2020/21"], (2020, 2026)), (["2027/28", "2029/30"], (2021, 2026))],
)
def test_history_is_needed_from_the_fixing_year_within_the_price_control(first_years, span):
    years = history_needed(first_years, parameters_for(ChargingYear(2028)))
    assert [year.start for year in years] == list(range(span[0], span[1] + 1))


def test_missing_history_for_the_fixing_year_names_that_year():
    gappy = pair(alf=None).generics({"Offshore_Wind": 0.5})
    earlier = {2026: gappy.years("T_A-1", {"lf": 0.4, "gap": 999}, level="unit")}
    (error,) = said(pair(2027, earlier=earlier).after("interlink_charges"))
    assert error.startswith(f"error: metered/: A: {FIXES}Half-hourly data is missing")
    case = pair(2027, earlier=earlier, interlink_option="ii")
    assert shares(case) == [0.428571, 0.571429]
    assert case.get("interlink_options", "alf share_viii") == [(None, None)] * 2


def test_the_fixing_years_findings_are_passed_on_if_they_bear_on_its_generators():
    then = pair()
    then.found.warn("alf_held", "Held.", station="a", doubt=Doubt(alf_change=1), at_stake_gbp=5)
    then.found.note("one_feed_missing", "Thin.", station="B")
    then.found.note("shared_meter", "No matter.", station="B")
    then.found.warn("alf_held", "Nobody's.")
    then.found.error("Another's.", "", station="C")
    assert list(pair(2027, earlier={2026: then}).after("interlink_charges")) == [
        Finding(Severity.WARNING, f"{FIXES}Held.", station="a", code="alf_held"),
        Finding(Severity.NOTE, f"{FIXES}Thin.", station="B", code="one_feed_missing"),
    ]
    then.found.error("Everyone's.", "")
    assert said(pair(2027, earlier={2026: then}).after("interlink_charges")) == [
        f"error: {FIXES}Everyone's."
    ]


def test_an_undefined_option_is_a_fault_if_billed_and_otherwise_blank():
    assert pair().tec("2020-01-01", 100).get("interlink_options", "share_v") == [None, None]
    found = pair(interlink_option="v").tec("2020-01-01", 100).after("interlink_charges")
    assert said(found) == [
        "error: interlinks.csv, row 2: Option v is undefined for AB in 2026/27: every generator's "
        "measure is 0. Supply what is missing, choose another interlink_option, or give agreed "
        "shares in interlink_shares."
    ]


@pytest.mark.parametrize(
    ("tec", "way", "amount", "over"),
    [(0, "under", "406,779.66", -406_779.66), (120.0001, "over", "0.34", 0.34)],
)
def test_a_closed_or_grown_station_leaves_an_under_or_over_recovery(tec, way, amount, over):
    case = pair(2027, earlier={2026: pair()}).tec("2027-04-01", tec, station="B")
    assert shares(case, "charge_gbp over_recovery_gbp")[0] == (343_220.34, over)
    assert said(case.found, "interlink_recovery") == [
        f"note: AB {way}-recovers its revenue by GBP {amount}, as TEC has changed since its shares "
        "were fixed."
    ]
    assert stakes(case.found, "interlink_recovery") == [abs(over)]


def test_a_penny_of_rounding_is_not_reported():
    case = pair(gbp=0.03, interlink_option="i")
    assert shares(case, "charge_gbp over_recovery_gbp") == [(0.02, 0.01)] * 2
    assert codes(case.found) == []


def late_joiner(**settings):
    case = pair(2027, **settings).tec("2020-01-01", 0).tec("2027-04-01", 90)
    case.earlier = {2026: offshore(Case(), "B", 120, 0.4, 120)}
    return case


def test_a_generator_with_no_tec_in_the_fixing_year_pays_nothing_and_is_warned():
    case = late_joiner()
    assert shares(case, "tariff_gbp_per_kw charge_gbp") == [(0, 0), (6.25, 750_000)]
    assert said(case.found, "interlink_no_share") == [
        "warning: A: It holds TEC but pays nothing for AB, as it had no TEC in 2026/27, when the "
        "shares were fixed. Give agreed shares in interlink_shares if it has opted in."
    ]
    opted_out = agree(late_joiner(), "2026/27", {"B": 1})
    assert codes(opted_out.after("interlink_charges")) == []
    assert codes(pair().tec("2020-01-01", 0).after("interlink_charges")) == []


def test_a_share_with_no_tec_to_charge_it_on_is_an_error():
    assert said(late_joiner(interlink_option="i").after("interlink_charges")) == [
        f"error: interlinks.csv, row 2: A has a share of AB, but no TEC in 2026/27. {CORRECT}"
    ]


@pytest.mark.parametrize(
    ("option", "error"),
    [
        ("ii", f"interlinks.csv, row 2: A has a share of AB, but is not liable. {CORRECT}"),
        (
            "viii",
            "A: It is not liable in 2026/27, so has no ALF to fix an interlink's shares. Correct "
            "its connection, or give agreed shares.",
        ),
    ],
)
def test_a_generator_that_is_not_liable_is_an_error(option, error):
    case = offshore(Case(interlink_option=option), "A", 90, 0.45, 100, connection="embedded")
    link(offshore(case, "B", 120, 0.4, 120), "AB", 100)
    assert said(case.after("interlink_charges")) == [f"error: {error}"]


def test_a_fault_at_one_interlink_leaves_the_others_to_be_worked_out():
    case = link(link(Case(), "AZ", 10), "BA", 10, gbp=None)
    link(offshore(offshore(case, "A", 90, 0.45, 100), "B", 120, 0.4, 120), "AB", 100)
    assert said(case.after("interlink_charges")) == [
        "error: interlinks.csv, row 3: BA has no revenue for 2026/27. Add a row to "
        "interlink_revenue."
    ]
    assert case.table("interlink_charges")["interlink"].to_list() == ["AB", "AB"]


def test_separate_interlinks_are_each_split_between_their_ends():
    case = chain()
    assert shares(case) == [0.2, 0.8]  # 10 and 40 MW
    assert case.bill("interlink_gbp", "B") == 774_285.71  # and 25/35 of the other
    assert case.get("interlink_options", "grouping in_use station share_viii", interlink="AB") == [
        ("pooled", False, "A", 0.35),
        ("pooled", False, "B", 0.4),
        ("pooled", False, "C", 0.25),
        ("separate", True, "A", 0.2),
        ("separate", True, "B", 0.8),
    ]


def test_a_pool_shares_all_revenue_by_maximum_flow():
    """A reaches 10 + 25; B reaches 50 + 25 but needs 40; C reaches 25."""
    case = chain(interlink_grouping="pooled")
    assert [case.bill("interlink_gbp", name) for name in "ABC"] == [350_000, 400_000, 250_000]
    assert set(shares(case, "basis")) == {"option viii, pooled"}
    assert set(case.get("interlink_options", "share_iii", in_use=True)) == {None}
    assert case.get("interlink_options", "share_viii", interlink="AB", in_use=False) == [0.2, 0.8]


def test_a_pool_is_fixed_afresh_when_an_interlink_joins_it():
    case = chain(2028, "2027/28", interlink_grouping="pooled", interlink_option="ii")
    case.tec("2027-04-01", 200).tec("2028-04-01", 300)
    assert shares(case, "share initial_tec_mw fixing_year")[0] == (0.5, 200, "2027/28")


def test_a_pool_is_every_interlink_that_connects_in_whatever_order():
    case = Case(interlink_grouping="pooled", interlink_option="i")
    for name in "ABCDEF":
        offshore(case, name, 100, 0.5, None)
    for name in ("CD", "EF", "AB", "BC"):
        link(case, name, 50)
    assert shares(case, "station share") == [(name, 0.25) for name in "ABCD"]
    assert shares(case, "share basis", "EF") == [(0.5, "option i")] * 2
