"""Our figures under any set of other readings, each set worked out once."""

from collections.abc import Iterable
from dataclasses import dataclass

from tnuos_pipeline.domain.findings import Finding
from tnuos_pipeline.pipeline.holds import Holds
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.whatif.figures import Values, our_values
from tnuos_pipeline.whatif.readings import (
    ONLY_UNDER,
    SETTINGS,
    Reading,
    in_turn,
    other_readings,
    under,
    work_out,
)


@dataclass(frozen=True)
class Choice:
    """Changes to the run as it is billed."""

    readings: tuple[Reading, ...] = ()
    reopened: bool = False
    """With the year's own final set aside, as by `tnuos run --reopen`."""

    @classmethod
    def of(cls, readings: Iterable[Reading], reopened: bool = False) -> "Choice":
        in_order = sorted(set(readings), key=lambda each: SETTINGS.index(each.setting))
        return cls(tuple(in_order), reopened)

    def joined(self, other: "Choice") -> "Choice | None":
        """None if the two give one setting two values."""
        both = Choice.of(self.readings + other.readings, self.reopened or other.reopened)
        return both if len({each.setting for each in both.readings}) == len(both.readings) else None

    def includes(self, other: "Choice") -> bool:
        return self.joined(other) == self

    @property
    def size(self) -> int:
        return len(self.readings) + self.reopened

    def __str__(self) -> str:
        return " and ".join([*map(str, self.readings), *["--reopen"] * self.reopened])


AS_BILLED = Choice()


class Trials:
    def __init__(self, run: YearRun, as_far_as: Table) -> None:
        """Raises the faults of the year as it stands."""
        self.run, self._as_far_as = run, as_far_as
        self._runs = {AS_BILLED: run}
        work_out(as_far_as, run)
        self.billed = our_values(run, as_far_as)
        self.worked: dict[Choice, Values] = {AS_BILLED: self.billed}
        """Those that a run would stop on have no values."""
        self.faults: dict[Choice, list[Finding]] = {}
        reopened = Holds.in_store(run.store, run.year, reopen=True)
        if reopened.names != run.holds.names:
            self._runs[Choice(reopened=True)] = YearRun(
                run.inputs, run.year, run.method, reopened, beside=run
            )
        self.singles = self._singles()

    def _singles(self) -> list[Choice]:
        """Each other reading, with whatever it needs in order to bear on a bill."""
        singles = []
        for reading in other_readings(self.run):
            method = ONLY_UNDER.get(reading.setting, self.run.billed)
            needs = [] if method is self.run.billed else [Reading("method", method)]
            singles.append(Choice.of([reading, *needs]))
        if (reopened := Choice(reopened=True)) in self._runs:
            singles += [reopened, *(Choice(each.readings, reopened=True) for each in singles)]
        return singles

    def _run(self, choice: Choice) -> YearRun:
        if choice not in self._runs:
            parent = self._run(Choice(choice.readings[:-1], choice.reopened))
            self._runs[choice] = under(parent, choice.readings[-1])
        return self._runs[choice]

    def work_out(self, choices: Iterable[Choice]) -> None:
        runs = {self._run(choice): choice for choice in choices if choice not in self.worked}
        for run in in_turn(list(runs), self.run):
            if faults := run.findings(self._as_far_as).errors:
                self.faults[runs[run]] = faults
            self.worked[runs[run]] = {} if faults else our_values(run, self._as_far_as)
