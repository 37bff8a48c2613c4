"""Which local tariffs a station pays. 400 kV with redundancy is £0.25/kW, or £0.50 if large."""

import pytest

from tests.rules.local.support import ofto, served
from tests.rules.support import LOCAL, Case, codes, doubts, said

ROW = "stations.csv, row 2: A"
FOYERS = ("A", "local_circuit", 0.35, "Foyers from circuit_tariffs.csv")


def onshore(tec=100, **details):
    return Case().local_tariffs().station(tec=tec, **LOCAL | details)


def tariffs(case):
    return case.get("local_tariffs", "tariff_gbp_per_kw", kind="local_substation")


def test_an_onshore_station_pays_a_substation_and_a_circuit_tariff():
    case = onshore(substation="foyers", redundancy=False, substation_tec_mw=500)
    detail = "400 kV, no redundancy, under 1,320 MW from substation_tariffs.csv"
    assert case.get("local_tariffs") == [("A", "local_substation", 0.2, detail), FOYERS]
    assert codes(case.found) == []


@pytest.mark.parametrize(
    ("tec", "at_substation", "expected", "size"),
    [
        (100, 1319, 0.25, "under"),
        (100, 1320, 0.5, "at least"),
        (1320, 1320, 0.5, "at least"),
        (1320, None, 0.5, "at least"),
    ],
)
def test_the_substation_tariff_steps_at_1320_mw(tec, at_substation, expected, size):
    case = onshore(tec, substation_tec_mw=at_substation)
    detail = f"400 kV, with redundancy, {size} 1,320 MW from substation_tariffs.csv"
    assert case.get("local_tariffs") == [("A", "local_substation", expected, detail)]
    assert codes(case.found) == []


def test_the_tec_at_a_substation_is_summed_over_the_stations_that_name_it():
    case = onshore(700, substation="Foyers")
    for name, substation in (("B", "FOYERS"), ("C", "Langage"), ("D", "MITS"), ("E", "none")):
        case.station(name, 700, **LOCAL | {"substation": substation})
    assert tariffs(case) == [0.5, 0.5, 0.25, 0.25, 0.25]


@pytest.mark.parametrize(
    ("details", "doubt"),
    [
        ({}, {"local_change_gbp_per_kw": 0.25}),
        ({"redundancy": False}, None),
        ({"redundancy": False, "voltage_kv": 132}, None),
    ],
    ids=["a large one", "a large one of 0", "no large one"],
)
def test_an_assumed_size_is_a_note_that_is_priced_if_there_is_a_large_tariff(details, doubt):
    found = onshore(**details).after("local_tariffs")
    assert said(found, "substation_tec_assumed") == [
        f"note: {ROW}: The TEC at its substation is taken as 100 MW, from stations. Give "
        "substation_tec_mw if others bring it to 1,320 MW."
    ]
    assert doubts(found, "substation_tec_assumed") == [doubt]


def test_a_substation_tariff_of_zero_is_a_warning():
    assert said(
        onshore(1400, redundancy=False).after("local_tariffs"), "substation_tariff_zero"
    ) == [
        f"warning: {ROW}: The substation tariff for 400 kV, no redundancy, at least 1,320 MW is 0, "
        "which NESO shows where none applies. Check its details."
    ]


def test_no_substation_means_no_circuit_tariff_with_a_note():
    case = onshore(substation=None)
    assert case.get("local_tariffs", "kind") == ["local_substation"]
    assert said(case.found, "circuit_assumed_none") == [
        f"note: {ROW}: No substation is named, so it pays no local circuit tariff. Name the "
        "substation if it has one, or write MITS."
    ]


@pytest.mark.parametrize(
    ("details", "kind", "what"),
    [
        ({}, "local_substation", "voltage_kv or redundancy"),
        (LOCAL | {"redundancy": None}, "local_substation", "redundancy"),
        ({"redundancy": True}, "local_substation", "voltage_kv"),
        ({"connection": "offshore"}, "offshore_circuit", "offshore_generator"),
    ],
)
def test_missing_details_give_a_blank(details, kind, what):
    case = Case().local_tariffs().station(**details)
    assert case.get("local_tariffs") == [("A", kind, None, f"{what} is not given")]
    assert codes(case.found) == ["local_details_missing"]
    assert said(case.found, "local_details_missing") == [
        f"note: {ROW}: Its local charge is blank: {what} is not given. Fill it in to have the "
        "whole bill."
    ]


def test_a_year_with_no_local_tariffs_gives_blanks():
    case = served(Case().station(**LOCAL | {"substation": "Foyers"}), "B", substation="Foyers")
    assert case.get("local_tariffs") == [
        ("A", "local_substation", None, "there are no substation tariffs for 2026/27"),
        ("A", "local_circuit", None, "there are no circuit tariffs for 2026/27"),
        ("B", "offshore_circuit", None, "there are no offshore tariffs for 2026/27"),
        ("B", "local_circuit", None, "there are no circuit tariffs for 2026/27"),
    ]
    assert said(case.found, "local_tariffs_missing")[0] == (
        "warning: A: Its local charge is blank: there are no substation tariffs for 2026/27. Add "
        "the substation_tariffs table, or NESO's files to tariffs/."
    )


def test_so_does_an_ofto_that_has_yet_to_start():
    case = ofto(served(Case().local_tariffs()), first_year="2027/28")
    assert case.get("local_tariffs", "tariff_gbp_per_kw") == [None]


def test_an_embedded_station_pays_neither():
    assert onshore(substation="Foyers", connection="embedded").get("local_tariffs") == [
        ("A", "local_substation", 0, "embedded stations pay no onshore local tariff")
    ]


def test_an_offshore_station_pays_an_onshore_circuit_but_no_onshore_substation():
    case = onshore(substation="Foyers", connection="offshore", offshore_generator="barrow")
    origin = "Barrow from offshore_tariffs.csv"
    assert case.get("local_tariffs") == [
        ("A", "offshore_substation", 10, origin),
        ("A", "offshore_circuit", 28, origin),
        ("A", "offshore_etuos", 1, origin),
        FOYERS,
    ]
    assert case.bill("local_initial_gbp") == 3_935_000


@pytest.mark.parametrize(
    ("details", "error"),
    [
        (
            {"substation": "Langge"},
            "The substation 'Langge' has no local circuit tariff in 2026/27. Did you mean "
            "'Langage'? Correct the name, add it to circuit_tariffs, or write MITS if it pays "
            "none.",
        ),
        (
            {"connection": "offshore", "offshore_generator": "Barow"},
            "The offshore generator 'Barow' has no tariffs in 2026/27. Did you mean 'Barrow'? "
            "Correct the name, or add it to offshore_tariffs or ofto_assets.",
        ),
        (
            {"offshore_generator": "Barrow"},
            "It has an offshore_generator, but its connection is transmission. Set connection to "
            "offshore, or clear offshore_generator.",
        ),
        (
            {"voltage_kv": 275},
            "There is no substation tariff for 275 kV, with redundancy, under 1,320 MW. Correct "
            "its details, or add a row to substation_tariffs.",
        ),
        (
            {"tec": 1320, "substation_tec_mw": 1319},
            "substation_tec_mw is 1,319, less than its own TEC of 1,320 MW. Give all the TEC at "
            "the substation.",
        ),
    ],
)
def test_unknown_names_are_offered_the_nearest_and_other_wrong_details_are_errors(details, error):
    case = onshore(**details).station("B", **LOCAL)
    assert said(case.after("local_tariffs")) == [f"error: {ROW}: {error}"]
    assert case.table("local_tariffs")["station"].to_list() == ["B"]
