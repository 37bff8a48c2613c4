"""Stations that the register suggests are co-located, though Appendix C does not."""

from tests.rules.capacity.support import Capacity, entry


def said(plant_type):
    capacity = Capacity({"2025-09-02": [entry(1, plant_type=plant_type)]})
    return [text for text, _ in capacity.said("may_be_co_located")]


def test_a_second_technology_in_the_register_earns_a_note():
    assert said("Energy Storage System;Coal;Demand") == [
        "note: 2025-09-02, row 2: A: The register lists Battery, Coal, but Appendix C has only "
        "Coal, so every method gives the baseline. If it has another technology, add that plant "
        "to appendix_c."
    ]


def test_demand_is_no_technology():
    assert said("Coal;Demand") == said(None) == []
