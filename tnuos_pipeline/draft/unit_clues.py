"""The clues that a BM Unit is a project's, and what each is worth."""

from dataclasses import dataclass
from functools import cached_property
from math import isclose

from tnuos_pipeline.draft.meters import Meter
from tnuos_pipeline.draft.projects import Project
from tnuos_pipeline.draft.technologies import akin, listed_technologies
from tnuos_pipeline.draft.wording import (
    Name,
    abbreviates,
    in_brackets,
    name_of,
    without_brackets,
    words,
)

CODE_LETTERS = 4
_CAPACITY_WITHIN = 0.1


@dataclass(frozen=True)
class Clue:
    points: float
    words: str


@dataclass(frozen=True)
class Candidate:
    project: Project
    site_code: str | None
    sole_project: bool
    """Whether its customer holds TEC for no other."""

    @cached_property
    def name(self) -> Name:
        return name_of(without_brackets(self.project.register_name or self.project.name))

    @cached_property
    def other_name(self) -> Name:
        return name_of(in_brackets(self.project.name))

    @cached_property
    def customer(self) -> Name:
        return name_of(self.project.customer)

    @cached_property
    def spelt(self) -> str:
        return "".join(words(self.project.name))

    @cached_property
    def initials(self) -> str:
        return "".join(word[0] for word in words(self.project.customer or ""))


def _name(meter: Meter, candidate: Candidate) -> Clue | None:
    unit, own, customer = name_of(meter.name), candidate.name, candidate.customer
    if not unit.place:
        return None
    if unit.same_place(own):
        points = 4.0
    elif unit.overlaps(own) or unit.overlaps(customer) or unit.same_place(candidate.other_name):
        points = 3
    elif unit.place[:1] == own.place[:1]:
        points = 1.5
    else:
        return None
    return Clue(points, f"Elexon calls it {meter.name}")


def _party(meter: Meter, candidate: Candidate) -> Clue | None:
    party, customer = name_of(meter.lead_party), candidate.customer
    if not party.place or not customer.place:
        return None
    if party.same_place(customer) or (len(party.key) > 2 and party.key == candidate.initials):
        alone = candidate.sole_project and party.marks == customer.marks
        return Clue(3.5 if alone else 2.5, f"its lead party, {meter.lead_party}, is the customer")
    first, other = party.place[0], customer.place[0]
    if first == other or (
        party.place[1:] == customer.place[1:] != () and abbreviates(first, other)
    ):
        return Clue(1.5, f"its lead party, {meter.lead_party}, is named like the customer")
    if len(customer.place) > len(candidate.name.place) and name_of(meter.name).holds(customer):
        return Clue(2, "its name holds the customer's")
    return None


def _stem(meter: Meter, candidate: Candidate) -> Clue | None:
    if meter.stem[:CODE_LETTERS] == candidate.site_code:
        return Clue(2.5, f"its id begins with the site code {candidate.site_code}")
    short = meter.stem.removesuffix("PS")[:CODE_LETTERS].lower()
    if len(short) > 2 and abbreviates(short, candidate.spelt):
        return Clue(2, "its id abbreviates the name")
    return None


def _marks(meter: Meter, project: Project) -> Clue | None:
    unit, own = name_of(meter.name).marks, name_of(project.name).marks
    letters = [
        {mark for mark in marks if len(mark) == 1 and mark.isalpha()} for marks in (unit, own)
    ]
    if "extension" in own ^ unit:
        return Clue(-1.5, "only one of the names has Extension")
    if own and (own <= unit or len(own & unit) > 1):
        return Clue(1.5, f"both names have {' '.join(sorted(own & unit))}")
    if all(letters) and letters[0].isdisjoint(letters[1]):
        return Clue(-3.5, "the names have different letters")
    if own:
        return Clue(-0.5, f"only the project's name has {' '.join(sorted(own - unit))}")
    return None


def _capacity(meter: Meter, project: Project) -> Clue | None:
    fits = (
        isclose(mw, tec_mw, rel_tol=_CAPACITY_WITHIN)
        for mw in (meter.capacity_mw, meter.stem_mw)
        for tec_mw in (project.tec_mw, project.connected_mw)
    )
    return Clue(1.5, "the capacity is close to the TEC") if any(fits) else None


def suits(meter: Meter, project: Project) -> bool | None:
    """Whether the register lists the unit's technology for it; None if either is not known."""
    types = listed_technologies(project)
    if not (meter.technology and types) or meter.technology.sureness.is_doubtful:
        return None
    return any(akin(meter.technology.value, each) for each in types)


def clues_between(meter: Meter, candidate: Candidate) -> list[Clue]:
    """None at all where the match is ruled out."""
    project = candidate.project
    if meter.embedded and not project.embedded:
        return []
    name, party, stem = _name(meter, candidate), _party(meter, candidate), _stem(meter, candidate)
    # A company with many stations, and a size, fit too many of them.
    if not (name or stem or (party and candidate.sole_project)):
        return []
    capacity, suited = _capacity(meter, project), suits(meter, project)
    # A new project often takes the name and site of a closed station, whose units are still listed.
    if not (party or suited or (suited is None and name and project.is_built)):
        return []
    clues = [clue for clue in (name, party, stem, capacity, _marks(meter, project)) if clue]
    if project.is_built:
        clues.append(Clue(1, "the project is built"))
    if suited is not None:
        agrees = "agrees with" if suited else "is not among"
        clues.append(Clue(0.5 if suited else -1, f"its technology {agrees} the register's types"))
    return clues
