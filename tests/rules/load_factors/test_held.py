"""A final holds history, and ALFs are worked out afresh from it."""

import pytest

from tests.rules.support import PAIR, Case, codes, doubts, said, stakes

REOPEN = "To correct the publication, run with --reopen and publish again."
THREE = "alf station_tec_alf scaled_generic_alf"
BOTH = {"Onshore_Wind": 0.6, "Battery": 0.3}
# Release 1.0.0 published no `alf_history`.
formats = pytest.mark.parametrize("lacks", [(), ("alf_history",)], ids=["today", "1.0.0"])


def single(*years, name="A", final=None, settings=None, **more):
    case = Case(finals=[final] if final else [], **settings or {})
    case.station(name, units=[("T_1", "CCGT_CHP", 100)], commissioned="2022-04-01", **more)
    return case.years(name, *years, station=name).years("T_1", *years, level="unit", station=name)


def mixed(tec=100, wind=0.4, over_mtpstec=None, final=None, **settings):
    """Two years of wind at `wind` over 100 MW, and a new battery. MTPSTEC is 2/3 of TEC."""
    case = Case(finals=[final] if final else [], **settings)
    case.station(tec=tec, units=PAIR, commissioned="2023-04-01").years("A", 0.4, 0.4)
    year = {"lf": over_mtpstec or wind * 150 / tec, "station_tec_load_factor": wind}
    return case.years("Onshore_Wind", year, year, level="technology")


@formats
def test_with_unrevised_history_a_final_changes_nothing(lacks):
    first = mixed(wind=0.41234567).years("T_W-1", 0.1234567, level="unit")
    again = mixed(wind=0.41234567, final=first.final(*lacks)).years(
        "T_W-1", 0.1234567, level="unit"
    )
    for table in ("station_alfs", "technology_alfs", "unit_alfs", "load_factors"):
        assert again.rows(table) == first.rows(table)
    columns = "subject measured generic_weight station_tec_measured station_tec_generic_weight"
    columns += " capacity_ratio complete_years"
    held = again.get("held_history", columns, level="technology")
    assert held == [
        ("Battery", 0, 1, 0, 1, 1.5, 0),
        ("Onshore_Wind", 0.412346, 0.333333, 0.274897, 0.333333, 1.5, 2),
    ]
    assert again.rows("held_history", level="technology")[1]["measured"] == pytest.approx(
        0.41234567, abs=1e-12
    )
    assert codes(again.found) == []


@formats
def test_revised_history_leaves_the_published_alf_with_a_warning(lacks):
    case = single(0.6, 0.9, final=single(0.2, 0.3, 0.4).final(*lacks))
    assert case.get("station_alfs") == [("A", 0.3, "published", 3, 0, 0.4)]
    assert case.get("unit_alfs") == [("A", "T_1", "CCGT_CHP", 0.3, "published", 3, 0, 0.4)]
    assert said(case.found, "alf_held") == [
        "warning: A: The station ALF of A stays at 0.3, as published in final-2026-27; today's "
        f"inputs give 0.633333. {REOPEN}"
    ]
    assert doubts(case.found, "alf_held") == [{"alf_change": 0.333333}]
    assert set(case.get("load_factors", "treatment")) == {"not used: ALF not calculated"}
    assert case.get("alf_history", "measured held_by in_use", level="station") == [
        (0.5, None, False),
        (0.3, "final-2026-27", True),
    ]


def test_a_final_of_another_year_holds_nothing():
    assert single(0.7, final=Case(2025).station(alf=0.2).final()).alf() == 0.5


def test_a_held_alf_needs_no_data_today():
    case = single(0.3, {"lf": 0.3, "gap": 999}, final=single(0.2, 0.3, 0.4).final())
    assert (case.alf(), codes(case.found)) == (0.3, ["alf_held"])
    assert "today's inputs cannot give one. To" in said(case.found, "alf_held")[0]
    assert doubts(case.found, "alf_held") == [None]


@pytest.mark.parametrize(
    ("gaps", "year"),
    [
        ("zero", {"lf": 0.1, "gap": 999}),
        ("generic", {"lf": None, "gap": 17_520, "year_fraction": 0}),
    ],
)
def test_a_gap_that_the_settings_allowed_gives_the_same_alf_after_the_final(gaps, year):
    first = single(year, settings={"gaps": gaps})
    again = single(year, settings={"gaps": gaps}, final=first.final())
    for table in ("station_alfs", "unit_alfs"):
        assert again.rows(table) == first.rows(table)
    assert codes(again.found) == []


@formats
def test_a_given_alf_is_held(lacks):
    case = single(0.7, final=single(alf=0.45).final(*lacks))
    assert case.get("station_alfs", "alf basis") == [(0.45, "published")]
    assert case.get("load_factors", "used", level="station") == [False] * 5


@formats
def test_after_a_change_of_tec_a_technologys_alf_is_scaled_afresh(lacks):
    case = mixed(tec=75, final=mixed().final(*lacks))
    # Over 50 MW its two years are 0.8: (1.6 + 0.35) / 3, (0.8 + 0.35) / 3 and (1.6 + 0.7) / 3.
    assert case.get("technology_alfs", f"{THREE} basis")[1] == (
        0.65,
        0.383333,
        0.766667,
        "part generic",
    )
    assert case.get("load_factors", "used", subject="Onshore_Wind")[3:] == [True, True]
    assert codes(case.found) == ["published_station_changed"]


@formats
def test_on_daily_shares_a_change_of_tec_does_not_scale_it(lacks):
    old = {"technology_history": "daily_share"}
    case = mixed(tec=75, over_mtpstec=0.6, final=mixed(**old).final(*lacks), **old)
    assert case.get("technology_alfs", "alf basis")[1] == (0.516667, "part generic")  # 1.55 / 3


@pytest.mark.parametrize(
    ("revised", "figures", "change"),
    [
        ({"wind": 0.5}, ("0.516667", "0.616667"), {"technology_alf_change": 0.1}),
        ({"wind": 0.5, "over_mtpstec": 0.6}, ("0.383333", "0.45"), {}),
    ],
    ids=["over MTPSTEC", "over TEC alone"],
)
def test_a_technologys_revised_history_is_held_on_every_basis(revised, figures, change):
    case = mixed(**revised, final=mixed().final())
    assert case.get("technology_alfs", f"{THREE} basis")[1] == (
        0.516667,
        0.383333,
        0.575,
        "published",
    )
    assert said(case.found, "alf_held") == [
        f"warning: A: The technology ALF of Onshore_Wind stays at {figures[0]}, as published in "
        f"final-2026-27; today's inputs give {figures[1]}. {REOPEN}"
    ]
    assert doubts(case.found, "alf_held") == [{"technology": "Onshore_Wind"} | change]


@pytest.mark.parametrize(("lacks", "expected"), [((), 0.3), (("alf_history",), 0.5)])
def test_only_a_final_of_the_first_release_holds_its_generic_alf(lacks, expected):
    case = single(0.7, final=single(0.7).final(*lacks)).generics({"CCGT_CHP": 0.1})
    assert case.alf() == expected  # (0.7 + 2 × 0.1) / 3, or with 0.4


@pytest.mark.parametrize(("alf", "measured"), [(0.5, 0.3), (0.1, 0)])
def test_an_old_alf_that_its_years_do_not_give_is_still_held(alf, measured):
    published = {"station": "A", "alf": alf, "generic_weight": 0.5, "generic_alf": 0.4}
    first = single(0.7).add("station_alfs", published | {"complete_years": 1})
    case = single(0.7, final=first.final("alf_history"))
    assert case.get("held_history", "measured", level="station") == [measured]  # Less 0.5 × 0.4


def test_an_old_alf_with_no_generic_and_no_years_is_held():
    final = single(0.2, 0.3, 0.4).generics({}).final("alf_history", "load_factors")
    assert single(0.7, final=final).alf() == 0.3


def test_a_held_alf_over_100_percent_is_a_warning():
    final = single(alf=1.2).final()
    assert said(single(0.7, final=final).after("station_alfs"), "held_alf_over_100") == [
        "warning: A: Its ALF is 120.0%, but a station's cannot pass 100%. It is held as published: "
        "run with --reopen to correct it."
    ]


@formats
def test_a_sum_of_given_alfs_is_worked_out_afresh_unless_a_technology_joins(lacks):
    first = Case().station(units=PAIR, alf=BOTH).years("A", {"lf": 0.1, "gap": 999})
    finals = [first.final(*lacks)]
    grown = Case(finals=finals).station(units=[PAIR[0], ("T_B-1", "Battery", 25)]).years("A", 0.9)
    assert grown.alf() == 0.54  # 0.6 × 0.8 + 0.3 × 0.2
    assert grown.get("held_history", "subject")[:3] == ["A", "Battery", "Onshore_Wind"]
    joined = Case(finals=finals).station(units=[*PAIR, ("T_C", "Coal", 5)]).years("A", 0.8)
    assert joined.alf() == 0.5  # (0.8 + 2 × 0.35) / 3
    assert joined.get("technology_alfs", "alf") == [0.3, 0.3, 0.6]


@formats
def test_a_sum_at_a_station_that_is_charged_whole_is_held(lacks):
    units = [("T_1", "Onshore_Wind", 100), ("T_1", "Battery", 50)]
    final = Case().station(units=units, alf=BOTH).final(*lacks)
    assert Case(finals=[final]).station(units=units).alf() == 0.5


def test_a_final_survives_a_respelling_and_being_published_again():
    second = single(0.9, name="BIG  end", final=single(0.7, name="Big End").final())
    third = single(0.1, name="big end", final=second.final())
    assert (second.alf("BIG  end"), third.alf("big end")) == (0.5, 0.5)
    assert codes(third.found) == ["alf_held"]


def test_a_published_station_that_has_gone_is_a_warning():
    final = Case().station(zone=2, alf=0.5).station("B", alf=0.5).final()
    case = Case(finals=[final]).station("B", tec=90, alf=0.5)
    assert case.get("held_history", "station", level="station") == ["B"]
    assert said(case.found, "published_station_gone") == [
        "warning: A: It was charged in final-2026-27, but is no longer listed, or no longer "
        "liable. If it has been renamed, what the final fixed for it is lost: restore the name, or "
        "run with --reopen and publish again."
    ]
    assert stakes(case.found, "published_station_gone") == [1_000_000]  # 100 MW × -£10
    assert "published_station_changed" in codes(case.found)


@pytest.mark.parametrize(
    ("now", "changes", "doubt"),
    [
        (
            {"tec": 1200.5, "zone": 2, "units": PAIR},
            "TEC was 100 MW and is now 1,200.5 MW, zone was 1 and is now 2",
            {"tec_mw": 100, "zone": 1},
        ),
        (
            {"units": PAIR[:1]},
            "technology was Battery and Onshore_Wind and is now Onshore_Wind",
            None,
        ),
        (
            {"units": PAIR, "predominant_technology": "Battery"},
            "predominant technology was Onshore_Wind and is now Battery",
            None,
        ),
    ],
)
def test_a_published_station_that_has_changed_is_a_warning(now, changes, doubt):
    final = Case().station(units=PAIR, alf=BOTH).final()
    found = Case(finals=[final]).station("a", **now).after("held_history")
    assert said(found, "published_station_changed") == [
        f"warning: a: Since final-2026-27, its {changes}. It is charged as it now is."
    ]
    assert doubts(found, "published_station_changed") == [doubt]
