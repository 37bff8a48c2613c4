"""The settings under which the most stations agree."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import combinations

from tnuos_pipeline.whatif.pairing import Pair
from tnuos_pipeline.whatif.trials import AS_BILLED, Choice, Trials

MOST_COMBINATIONS = 30
"""Of those tried for stations that no single reading explains. Each is a run of the year."""


@dataclass(frozen=True)
class Advice:
    choice: Choice
    agreeing: Set[str]
    gained: Set[str]
    lost: Set[str]

    @property
    def merit(self) -> tuple[int, ...]:
        return len(self.agreeing), -len(self.lost), -self.choice.size


@dataclass(frozen=True)
class Search:
    best: Sequence[Advice]
    """All that do equally well; none if nothing beats the settings as they are."""
    harmless: Advice | None
    """Where the best costs stations that agree now, the best that costs none."""
    untried: int


def _agreeing(pairs: Sequence[Pair], trials: Trials, choice: Choice) -> set[str]:
    """The stations whose every figure agrees."""
    values = trials.worked[choice]
    differing = {pair.key.station for pair in pairs if not pair.agrees(values)}
    return {pair.key.station for pair in pairs} - differing


def _advice(pairs: Sequence[Pair], trials: Trials) -> list[Advice]:
    """On all that has been tried, best first."""
    now, every = _agreeing(pairs, trials, AS_BILLED), []
    for choice in trials.worked:
        then = _agreeing(pairs, trials, choice)
        every.append(Advice(choice, then, then - now, now - then))
    return sorted(every, key=lambda each: each.merit, reverse=True)


def _movers(pairs: Sequence[Pair], trials: Trials) -> dict[Choice, set[str]]:
    """The stations whose figures each single reading moves, where nothing simpler does the same."""
    seen: list[tuple[Choice, list[float | None]]] = []
    movers = {}
    for choice in (AS_BILLED, *trials.singles):
        if not (values := trials.worked[choice]):
            continue
        figures = [values.get(pair.key) for pair in pairs]
        if not any(choice.includes(simpler) and same == figures for simpler, same in seen):
            seen.append((choice, figures))
            movers[choice] = {
                p.key.station for p in pairs if values.get(p.key) != trials.billed[p.key]
            }
    return movers


def _combinations(movers: dict[Choice, set[str]], unexplained: Set[str]) -> Iterator[Choice]:
    """Smallest first: readings that each move one and the same unexplained station."""
    useful = [choice for choice, moved in movers.items() if moved & unexplained]
    for size in (2, 3, 4):
        for parts in combinations(useful, size):
            whole: Choice | None = AS_BILLED
            for part in parts:
                whole = whole and whole.joined(part)
            if whole and set(unexplained).intersection(*(movers[part] for part in parts)):
                yield whole


def _climb(pairs: Sequence[Pair], trials: Trials, harmless: bool) -> None:
    """Add to the best so far whatever has made another station agree, while that does better."""
    best = None
    while True:
        every = [each for each in _advice(pairs, trials) if not (harmless and each.lost)]
        if best and every[0].merit <= best.merit:
            return
        best = every[0]
        # Of several ways to gain the same stations, the best three are enough to try.
        ways: dict[frozenset[str], list[Choice]] = {}
        for each in every:
            gains = frozenset(each.gained - best.agreeing)
            if gains and (joined := best.choice.joined(each.choice)):
                ways.setdefault(gains, []).append(joined)
        trials.work_out([choice for choices in ways.values() for choice in choices[:3]])


def search(pairs: Sequence[Pair], trials: Trials) -> Search:
    """The single readings must have been worked out."""
    explained = set[str]().union(*(each.agreeing for each in _advice(pairs, trials)))
    unexplained = {pair.key.station for pair in pairs} - explained
    possible = dict.fromkeys(_combinations(_movers(pairs, trials), unexplained))
    untried = [choice for choice in possible if choice not in trials.worked]
    trials.work_out(untried[:MOST_COMBINATIONS])
    for harmless in (False, True):
        _climb(pairs, trials, harmless)
    better = [each for each in _advice(pairs, trials) if len(each.gained) > len(each.lost)]
    best = [each for each in better if each.merit == better[0].merit]
    safe = next((each for each in better if not each.lost), None)
    left = sum(choice not in trials.worked for choice in untried)
    return Search(best, None if safe in best else safe, left)
