"""One charging year, worked out stage by stage. Dagster, `check` and `verify` all go through it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import polars as pl

from tnuos_pipeline.domain.bundled import product_fingerprint
from tnuos_pipeline.domain.findings import Findings, Severity, fault
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline import stages
from tnuos_pipeline.pipeline.data_years import DataYears
from tnuos_pipeline.pipeline.holds import Holds
from tnuos_pipeline.pipeline.inputs import Inputs
from tnuos_pipeline.pipeline.outcome import Outcome
from tnuos_pipeline.pipeline.stages import Stage
from tnuos_pipeline.pipeline.steps import Step
from tnuos_pipeline.rules.interlinks.charges import earlier_fixing_years, history_needed
from tnuos_pipeline.schemas.inputs import APPENDIX_C, INTERLINKS, STATIONS
from tnuos_pipeline.schemas.table import Table, Tables
from tnuos_pipeline.schemas.workings import STATION_ALFS
from tnuos_pipeline.store.bundles import content_digest, key_of


class YearRun:
    """A stage's tables are kept in the store under a key for everything that they rest on.

    So any stage can be asked for at any time, by any process, and is never out of date.
    """

    def __init__(
        self,
        inputs: Inputs,
        year: ChargingYear,
        method: Method | None = None,
        holds: Holds | None = None,
        alfs_only: bool = False,
    ) -> None:
        """`alfs_only` is for an interlink's fixing year, whose tariffs must not matter."""
        self.alfs_only, self._label = alfs_only, year.slug + ("-alfs" if alfs_only else "")
        self.inputs, self.store, self.settings = inputs, inputs.store, inputs.settings
        self.year, self.parameters, self.method = year, parameters_for(year), method
        self.billed = method or self.settings.method or self.parameters.billed_method
        self.holds = holds or Holds.in_store(self.store, year)
        self._outcomes: dict[Stage, Outcome] = {}
        self._earlier: dict[ChargingYear, YearRun] = {year: self}

    @cached_property
    def key(self) -> str:
        return key_of(self.inputs.digest, self.year, self.billed, self.holds.names)

    @cached_property
    def data_years(self) -> DataYears:
        units = self.outcome(stages.STATIONS).tables.get(APPENDIX_C, APPENDIX_C.frame())
        return DataYears(self.inputs, units)

    @contextmanager
    def cache_entry(self, name: str) -> Iterator[Path]:
        """Locked, so that a second process waits for the entry instead of making it again."""
        with self.store.lock(f"{self._label}-{name}"):
            yield self.store.cache / "stages" / self._label / f"{name}.zip"

    def outcome(self, stage: Stage) -> Outcome:
        if stage is stages.HALF_HOURLY:
            return self.data_years.outcome(self.year)
        if stage not in self._outcomes:
            with self.cache_entry(stage.name) as path:
                self._outcomes[stage] = self._load_or_compute(stage, path)
        return self._outcomes[stage]

    def _load_or_compute(self, stage: Stage, path: Path) -> Outcome:
        if saved := Outcome.load(path, self.key, stage.gives):
            return saved
        outcome = self._compute(stage)
        sound = not any(each.faults for each in (outcome, *map(self.outcome, stage.upstream)))
        if outcome.tables and sound:
            self.inputs.require_unchanged(self.inputs.folder.small_files)
            outcome.save(self.store, path, self.key)
        return outcome

    def work_ahead(self) -> None:
        """Fill the cache, data years first, as Dagster's steps ask for them."""
        for stage in stages.READING:
            self.outcome(stage)
        self.data_years.prepare([self.year, *self.history_years()])
        self.findings()

    def _compute(self, stage: Stage) -> Outcome:
        """Goes on past faults at single stations, so that one pass finds them all."""
        upstream = [self.outcome(each) for each in stage.upstream]
        faults = [each for outcome in upstream for each in outcome.faults]
        outcome = Outcome()
        if (
            not stage.compute
            or not all(each.tables for each in upstream)
            or any(not f.station for f in faults)
        ):
            return outcome
        tables = self._without({name_key(each.station or "") for each in faults}, upstream)
        with outcome.findings.collecting():
            outcome.tables = stage.compute(Step(self, tables, outcome.findings))
        if not outcome.findings.errors:
            outcome.run_checks(tables)
        return outcome

    def _without(self, faulty: set[str], upstream: list[Outcome]) -> Tables:
        frames = {table: frame for each in upstream for table, frame in each.tables.items()}
        if faulty:
            names = [name for name in frames[STATIONS]["station"] if name_key(name) not in faulty]
            frames = {
                table: frame.filter(pl.col("station").is_in(names)) if "station" in frame else frame
                for table, frame in frames.items()
            }
        return frames.__getitem__

    def table(self, table: Table) -> pl.DataFrame:
        return self.outcome(stages.STAGE_OF[table]).tables[table]

    def station_names(self) -> list[str]:
        """Those with a faulty row included, so that mentions of them are not faults too."""
        outcome = self.outcome(stages.STATIONS)
        sound = outcome.tables.get(STATIONS, STATIONS.frame())["station"]
        return [*(each.station for each in outcome.faults if each.station), *sound]

    def findings(self, last: Stage = stages.FINDINGS) -> Findings:
        """Runs every stage that can run, as far as `last`."""
        found = Findings()
        for stage in stages.STAGES[: stages.STAGES.index(last) + 1]:
            outcome = self.outcome(stage)
            found.extend([*outcome.findings, *outcome.failed_checks])
        if not self.outcome(stages.LOAD_FACTORS).tables:
            for year in self.year.history:
                found.extend(self.data_years.outcome(year).findings)
        return found

    def findings_so_far(self) -> Findings:
        """For the last stage, which lists them."""
        return self.findings(last=stages.BILLS)

    def earlier(self, year: ChargingYear) -> "YearRun":
        if year not in self._earlier:
            holds = Holds([each for each in self.holds.finals if each.year <= year])
            run = self._earlier[year] = YearRun(self.inputs, year, holds=holds, alfs_only=True)
            run.data_years = self.data_years
        return self._earlier[year]

    def alfs_in(
        self, year: ChargingYear, stations: Collection[str], found: Findings
    ) -> dict[str, float]:
        """ALFs in an interlink's fixing year, worked out here so that run order cannot matter."""
        run, wanted = self.earlier(year), {name_key(name) for name in stations}
        relevant = Findings()
        for stage in (*stages.LOAD_FACTORS.upstream, stages.LOAD_FACTORS):
            outcome = run.outcome(stage)
            relevant.extend(
                each
                if run is self
                else replace(each, cause=f"In {year}, which fixes interlink shares: {each.cause}")
                for each in (*outcome.findings, *outcome.failed_checks)
                if name_key(each.station or "") in wanted
                or (not each.station and each.severity is Severity.ERROR)
            )
        relevant.raise_errors()
        found.extend(relevant.of(Severity.WARNING))
        alfs = dict(run.table(STATION_ALFS).select("station", "alf").iter_rows())
        if exempt := [name for name in stations if name not in alfs]:
            raise fault(
                f"It is not liable in {year}, so has no ALF to fix an interlink's shares.",
                "Correct its connection, or give agreed shares.",
                station=exempt[0],
            )
        return alfs

    def _interlink_first_years(self) -> list[str]:
        links = self.outcome(stages.OFFSHORE).tables.get(INTERLINKS, INTERLINKS.frame())
        return links["first_year"].to_list()

    def fixing_years(self) -> list[ChargingYear]:
        return earlier_fixing_years(self._interlink_first_years(), self.parameters)

    def history_years(self) -> list[ChargingYear]:
        return history_needed(self._interlink_first_years(), self.parameters)

    def _read_digests(self) -> list[object]:
        digests: list[object] = [self.data_years.key(year) for year in self.year.history]
        for stage in stages.READING:
            if self.alfs_only and stage not in stages.LOAD_FACTORS.upstream:
                continue
            outcome = self.outcome(stage)
            digests += [str(each) for each in outcome.faults]
            digests += [
                content_digest(frame.drop("source_row")) for frame in outcome.tables.values()
            ]
        return digests

    @cached_property
    def digest(self) -> str:
        """Changes only when something that this year rests on does."""
        return key_of(
            product_fingerprint(),
            vars(self.settings),
            self.billed,
            self.holds.names,
            self.data_years.key(self.year),
            self.data_years.winter_is_over(self.year),
            [self.earlier(year)._read_digests() for year in (*self.fixing_years(), self.year)],
        )
