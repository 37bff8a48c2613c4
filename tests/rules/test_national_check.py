"""A fleet's totals beside NESO's. All figures are invented, and worked by hand."""

import polars as pl
import pytest

from tests.rules.capacity.support import entry, register
from tests.rules.support import LOCAL, Case
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.revenue import Element
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.national_check import Part, capacity_parts, compare_with_neso, wider_parts
from tnuos_pipeline.schemas.publishers import NATIONAL_CHECK, NESO_TOTALS

BASE, SHARED, OFFSHORE = Element.CHARGING_BASE, Element.SHARED, Element.OFFSHORE_LOCAL
PARTS = [
    Part("Old", BASE, 80),
    Part("New", BASE, 30),
    Part("Old", SHARED, 100, 0.5),
    Part("New", SHARED, 60, 1),
    Part("Old", OFFSHORE, 700),
    Part("New", OFFSHORE, None),
    Part("New", Element.ONSHORE_CIRCUIT, None),
]


def check(base_gw=100, unbuilt=("New",), parts=PARTS):
    lines = [(BASE, base_gw, 0), (SHARED, 150, 0), (OFFSHORE, 800.04, 90)]
    lines += [(Element.PEAK, 0, 0), (Element.TOTAL, 950, 90)]
    names = ("element", "neso", "oftos_to_transfer")
    totals = NESO_TOTALS.frame(dict(zip(names, line, strict=True)) for line in lines)
    return {row["element"]: row for row in compare_with_neso(totals, parts, unbuilt).to_dicts()}


def test_wider_parts_are_the_baselines_and_only_carbon_scales_not_shared_by_its_alf():
    columns = ["station", "method", "technology"]
    columns += ["peak_gbp", "shared_gbp", "not_shared_gbp", "adjustment_gbp"]
    rows = [
        ("Gas", "baseline", "CCGT_CHP", 1e6, 2e6, 3e6, -4e6),
        ("Gas", "wacm1", "CCGT_CHP", 9e6, 9e6, 9e6, 9e6),
        ("Wind", "baseline", "Onshore_Wind", 0.0, 5e6, 6e6, -7e6),
        ("Given", "baseline", "Coal", 0.0, 8e6, 0.0, 0.0),
    ]
    alfs = pl.DataFrame({"station": ["Gas", "Wind", "Given"], "generic_weight": [0.5, 1, None]})
    charges = pl.DataFrame(rows, columns, orient="row")
    parts = list(wider_parts(charges, alfs, parameters_for(ChargingYear(2026))))
    assert parts[:4] == [
        ("Gas", Element.PEAK, 1, 0),
        ("Gas", SHARED, 2, 0.5),
        ("Gas", Element.NOT_SHARED, 3, 0.5),
        ("Gas", Element.ADJUSTMENT, -4, 0),
    ]
    assert parts[5:7] == [("Wind", SHARED, 5, 1), ("Wind", Element.NOT_SHARED, 6, 0)]
    assert parts[9] == ("Given", SHARED, 8, 0) and len(parts) == 12


def test_local_parts_are_tariff_times_tec_and_a_blank_stays_blank():
    fleet = pl.DataFrame({"station": ["A", "B"], "tec_mw": [500.0, 250.0]})
    rows = [
        ("A", "local_substation", 2.0),
        ("A", "local_circuit", None),
        ("B", "offshore_etuos", 8),
    ]
    tariffs = pl.DataFrame(rows, ["station", "kind", "tariff_gbp_per_kw"], orient="row")
    assert list(capacity_parts(fleet, tariffs)) == [
        Part("A", BASE, 0.5),
        Part("B", BASE, 0.25),
        Part("A", Element.ONSHORE_SUBSTATION, 1),
        Part("A", Element.ONSHORE_CIRCUIT, None),
        Part("B", OFFSHORE, 2),
    ]


def test_the_difference_is_split_between_unbuilt_projects_oftos_and_the_rest():
    # The base is 10 GW over, which is a third of the 30 GW unbuilt.
    assert check()[Element.TOTAL] == {
        "element": "Total",
        "ours": 860,
        "neso": 950,
        "unit": "GBP m",
        "difference": -90,
        "difference_fraction": pytest.approx(-90 / 950),
        "national": True,
        "unbuilt": 60,
        "on_generic_alfs": 110,
        "due_to_unbuilt": 20,
        "due_to_oftos": -90,
        "unexplained": -20,
        "stations_blank": 1,
        "account": "Ours is GBP 90m lower. "
        "Unbuilt projects that NESO may not expect would make it GBP 20m higher. "
        "OFTOs yet to transfer, which have no tariffs, make it GBP 90m lower. "
        "That leaves it GBP 20m lower. "
        "GBP 110m of ours rests on generic ALFs, where NESO has measured ones. "
        "It lacks the blank charges of 1 station.",
    }


def test_each_element_has_its_own_parts_and_unit():
    rows = check()
    assert [(row["ours"], row["unit"]) for row in rows.values()][:3] == [
        (110, "GW"),
        (160, "GBP m"),
        (700, "GBP m"),
    ]
    assert rows[BASE]["account"] == (
        "Ours is 10 GW higher. Unbuilt projects that NESO may not expect would make it 10 GW "
        "higher. That leaves no difference."
    )
    assert "GBP 100m lower" in rows[OFFSHORE]["account"]
    assert "That leaves it GBP 10m lower." in rows[OFFSHORE]["account"]
    assert rows[Element.PEAK]["difference_fraction"] is None
    assert rows[Element.PEAK]["account"] == "There is no difference."


@pytest.mark.parametrize(
    ("base_gw", "unbuilt", "due"),
    [(109.5, ["New"], 1), (70, ["New"], 60), (115, ["New"], 0), (100, [], 0)],
    ids=["a little over", "no more than all of them", "under", "none unbuilt"],
)
def test_unbuilt_projects_account_only_for_a_surplus_that_they_could_make(base_gw, unbuilt, due):
    assert check(base_gw, unbuilt)[SHARED]["due_to_unbuilt"] == pytest.approx(due)


def test_a_small_difference_is_given_to_one_place():
    assert check(109.54)[BASE]["account"].startswith("Ours is 0.5 GW higher.")


def test_a_fleet_under_nine_tenths_of_the_base_is_not_national_and_nothing_is_explained():
    assert check(parts=[Part("A", BASE, 90)])[BASE]["national"]
    row = check(parts=[Part("A", BASE, 89.9)])[OFFSHORE]
    assert (row["national"], row["due_to_oftos"], row["unexplained"]) == (False, 0, -800.04)
    assert row["account"] == "The fleet holds only 89.9% of NESO's charging base."


def test_there_are_no_rows_without_nesos_totals():
    assert compare_with_neso(NESO_TOTALS.frame(), PARTS, ()).equals(NATIONAL_CHECK.frame())


def test_a_fleets_own_tables_are_what_is_compared():
    """A is built, on a given ALF. B is promised, on the generic 0.4. C is not in the register."""
    case = Case().local_tariffs().station(tec=None, alf=0.5, **LOCAL).station("B", None, **LOCAL)
    rows = [entry(1_000), entry(0, 500, "2026-04-01", name="B", key="p2")]
    case.station("C", 100, alf=0).add("tec_register", *register({"2025-01-01": rows}).to_dicts())
    for element, neso in ((BASE, 1.5), (SHARED, 10), (Element.ONSHORE_SUBSTATION, 0.4)):
        case.add("neso_totals", element=element, neso=neso, oftos_to_transfer=0)
    assert case.get("national_check", "ours unbuilt on_generic_alfs stations_blank") == [
        (1.6, 0.5, 0, 0),
        (10.5, 3, 3, 0),  # (500 + 200) MW × £15
        (0.375, 0.125, 0, 1),
    ]
    assert Case().station().get("national_check") == []
