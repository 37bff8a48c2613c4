"""Each option's measures. A has TEC 90, ALF 0.5 and a 150 MW circuit; B has 120, 0.25 and 140."""

from dataclasses import replace

import pytest

from tnuos_pipeline.domain.kinds import InterlinkOption
from tnuos_pipeline.rules.interlinks.options import Generator, Link, UndefinedOptionError, measures

A, B = Generator("A", 90, 0.5, 150), Generator("B", 120, 0.25, 140)
C = Generator("C", 100, 0.3, 100)


def of(option, group=(A, B), mw=100, weight=0.25, links=None):
    links = [Link(tuple(ends), mw) for ends, mw in links or [("AB", mw)]]
    return pytest.approx(measures(InterlinkOption(option), group, links, weight))


@pytest.mark.parametrize(
    ("option", "mw", "expected"),
    [
        ("i", 100, [1, 1]),
        ("ii", 100, [90, 120]),
        ("iii", 100, [45, 55]),  # 90 MW is shared, and B has 10 of its own.
        ("iii", 200, [45, 75]),
        ("iii", 50, [25, 25]),
        ("iv", 70, [30, 40]),
        ("v", 100, [20, 60]),  # 140 - 120, and 150 - 90
        ("v", 50, [20, 50]),
        ("vi", 100, [70, 40]),  # min(110, 100, 90) - 20, and min(105, 100, 120) - 60
        ("vi", 50, [30, 0]),
        ("vii", 100, [57.5, 45]),
        ("viii", 100, [45, 30]),
        ("viii", 40, [40, 30]),
    ],
)
def test_a_pairs_measures(option, mw, expected):
    assert of(option, mw=mw) == expected


def test_no_measure_is_below_zero_or_above_tec():
    assert of("v", (replace(A, main_circuit_mw=900), replace(B, main_circuit_mw=100)), 500) == [
        0,
        120,
    ]


def test_a_generator_with_no_tec_needs_no_alf():
    assert of("viii", (Generator("A", 0, None, 20), B)) == [0, 20]
    assert of("viii", (replace(A, alf=0), B)) == [0, 30]


def test_a_pool_reaches_the_others_spare_capacity_by_maximum_flow():
    """Spare is 105, 5 and 70 MW. Parallel interlinks add, and each carries power both ways."""
    group = (A, replace(B, main_circuit_mw=35), C)
    links = [("AB", 12), ("BA", 8), ("CB", 9)]
    assert of("viii", group, links=links) == [5 + 9, 20 + 9, 9]
    assert of("viii", links=links[:2]) == [20, 20]


@pytest.mark.parametrize(
    ("option", "more", "why"),
    [
        ("iii", {"group": (A, B, C)}, "it is defined for two generators only"),
        ("vii", {"weight": None}, "interlink_firm_weight is not set"),
        ("viii", {"group": (A, replace(B, alf=None))}, "the ALF of B is not known"),
        (
            "v",
            {"group": (A, replace(B, main_circuit_mw=None))},
            "main_circuit_mw is not given for B",
        ),
        (
            "iv",
            {"group": (replace(A, tec_mw=0), replace(B, tec_mw=0))},
            "every generator's measure is 0",
        ),
    ],
)
def test_an_option_says_why_it_is_undefined(option, more, why):
    with pytest.raises(UndefinedOptionError) as raised:
        of(option, **more)
    assert str(raised.value) == why
