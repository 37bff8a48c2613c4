"""Zones from supply points and circuits, and the zone of a name."""

import pytest
import shapely

from tests.draft.country import POINTS, YEAR
from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.draft.atlas import Atlas
from tnuos_pipeline.draft.projects import Project
from tnuos_pipeline.draft.sites import zone_of_site
from tnuos_pipeline.draft.zones import guess_zone, locate
from tnuos_pipeline.sources.reference.etys import Branch, Network, Site
from tnuos_pipeline.sources.reference.supply_points import SupplyPoint

SHAPES = {1: shapely.box(-4, 57, -3, 58), 2: shapely.box(-4, 55, -3, 57)}
NAMES = {"NORT": "Northby", "SOUT": "Southby", "MIDW": "Midway", "LOST": "Lostock"}
SITES = tuple(Site(*each) for each in NAMES.items())
NORTH, SOUTH = (
    SupplyPoint(code, NAMES[code], -3.5, latitude, "_P")
    for code, latitude in (("NORT", 57.2), ("SOUT", 56.2))
)


def atlas(*branches, points=(NORTH, SOUTH), published=None):
    network = Network(SITES, tuple(Branch((a, b), *more) for a, b, *more in branches))
    return Atlas(SHAPES, points, network, published or {}, YEAR)


def zone(of, code):
    found = of.zone_of(of.places.by_code[code])
    return found and (found.value, found.sureness, found.runner_up)


def test_a_site_on_a_line_is_placed_along_it_and_not_at_its_nearer_end():
    # Two fifths of the way from 57.2 to 56.2 is 56.8, which is over the border.
    line = atlas(("NORT", "MIDW", 43), ("MIDW", "SOUT", 65))
    assert zone(line, "MIDW") == (2, "unsure", 1)
    assert zone(line, "LOST") is None


def test_a_planned_circuit_counts_only_where_there_is_no_other():
    both = atlas(("NORT", "MIDW", 60), ("MIDW", "SOUT", 1, 2031), ("LOST", "SOUT", 1, 2031))
    assert (zone(both, "MIDW")[0], zone(both, "LOST")[0]) == (1, 2)


def test_a_supply_point_further_off_than_its_circuits_allow_is_not_believed():
    astray = SupplyPoint("LOST", "Lostock", -3.5, 55.2)
    nearby = SupplyPoint("MIDW", "Midway", -3.5, 57.3)
    short = atlas(("NORT", "LOST", 20), ("NORT", "MIDW", 12), points=(NORTH, nearby, astray))
    assert zone(short, "LOST") == (1, "likely", None)


def test_nesos_own_zone_beats_the_shapes():
    given = atlas(("NORT", "MIDW", 2), published={"Northby 400kV Substation": 2})
    assert (zone(given, "NORT"), zone(given, "MIDW")) == (
        (2, "published", None),
        (2, "likely", None),
    )


def test_a_namesake_in_another_country_is_passed_over_and_the_zone_is_a_guess():
    english = Project("A", "", site="Northby GSP", host="NGET")
    assert locate(english, atlas()) is None
    guess = guess_zone(english, "_P", atlas())
    assert (guess.value, guess.sureness, guess.runner_up) == (2, "guess", 1)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("birch 275kV", 2), ("SPUR", 1), ("Deep Bank Platform", 2), ("Barrow", 3), ("p8", 2)],
)
def test_the_zone_of_a_substation_site_or_project(drafted, name, expected):
    found = zone_of_site(drafted.path, name, YEAR)
    assert found.value == expected and f"zone {expected}" in found.evidence


def test_a_name_that_is_unknown_unplaced_or_ambiguous_is_an_error(country):
    def error(name):
        with pytest.raises(InputError) as raised:
            zone_of_site(country.path, name, YEAR)
        return str(raised.value)

    assert "Did you mean 'Ashby'" in error("Asby")
    country.etys.unlink()
    assert "do not show where" in (said := error("Spur Hill")) and "ETYS" in said
    country.write("reference/points.csv", POINTS + "BIRK,_N,Birch,55.5,-3.5\n")
    assert "Birch (BIRC) in zone 2, Birch (BIRK) in zone 3" in error("Birch")
