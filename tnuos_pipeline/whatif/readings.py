"""The other readings of the rules, and a year worked out under any of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from tnuos_pipeline.domain.findings import Finding
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.schemas.table import Table

# In the order of work, so that runs which share their first readings share the most work.
SETTINGS = (
    "output_basis",
    "technology_history",
    "short_term_in_alf",
    "part_years",
    "method",
    "original_alf_basis",
    "wacm1_not_shared",
    "negative_trigger",
    "negative_scope",
    "interlink_grouping",
    "interlink_option",
)
ONLY_UNDER = {"original_alf_basis": Method.ORIGINAL, "wacm1_not_shared": Method.WACM1}


@dataclass(frozen=True)
class Reading:
    setting: str
    value: StrEnum | bool

    @property
    def word(self) -> str:
        return str(self.value).lower()

    @property
    def as_toml(self) -> str:
        return str(self) if isinstance(self.value, bool) else f'{self.setting} = "{self.word}"'

    def __str__(self) -> str:
        return f"{self.setting} = {self.word}"


def other_readings(run: YearRun) -> list[Reading]:
    """Every value of every reading, but for those that the run is on."""
    others = []
    for setting in SETTINGS:
        now = run.billed if setting == "method" else getattr(run.settings, setting)
        values: Iterable[StrEnum | bool] = (True, False) if isinstance(now, bool) else type(now)
        others += [Reading(setting, value) for value in values if value != now]
    return others


def under(run: YearRun, reading: Reading) -> YearRun:
    return run.variant(**{reading.setting: reading.value})


def faults_behind(table: Table, run: YearRun, base: YearRun | None = None) -> list[Finding]:
    """Works the table out. Data years go side by side, unless they are those of `base`."""
    if not base or run.data_years is not base.data_years:
        run.data_years.prepare([run.year, *run.history_years()])
    return run.findings(table).errors
