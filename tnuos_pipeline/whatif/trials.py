"""Our figures under any set of other readings, each set worked out once."""

from collections.abc import Iterable
from dataclasses import dataclass

from tnuos_pipeline.domain.findings import Finding, InputError
from tnuos_pipeline.pipeline.holds import Holds
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.whatif.figures import Values, our_values
from tnuos_pipeline.whatif.readings import (
    ONLY_UNDER,
    SETTINGS,
    Reading,
    faults_behind,
    other_readings,
    under,
)

_TASK = "Trying readings"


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
        self.worked: dict[Choice, Values] = {}
        """Those that a run would stop on have no values."""
        self.faults: dict[Choice, list[Finding]] = {}
        self.values(AS_BILLED)
        if self.faults:
            raise InputError(self.faults[AS_BILLED])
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

    def _run(self, choice: Choice) -> tuple[YearRun, YearRun | None]:
        """With the run that it is a variant of, whose work it shares."""
        if not choice.readings:
            return self._runs[choice], self.run if choice.reopened else None
        parent, _ = self._run(Choice(choice.readings[:-1], choice.reopened))
        if choice not in self._runs:
            self._runs[choice] = under(parent, choice.readings[-1])
        return self._runs[choice], parent

    def values(self, choice: Choice) -> Values:
        if choice not in self.worked:
            run, parent = self._run(choice)
            if faults := faults_behind(self._as_far_as, run, parent):
                self.faults[choice] = faults
            self.worked[choice] = {} if faults else our_values(run, self._as_far_as)
        return self.worked[choice]

    def work_out(self, choices: list[Choice]) -> None:
        for done, choice in enumerate(choices):
            self.run.inputs.progress.count(_TASK, done, len(choices))
            self.values(choice)
        if choices:
            self.run.inputs.progress.count(_TASK, len(choices), len(choices))
