"""The ALFs of the fleet: measured, generic, given, or held at a published figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings, place_of
from tnuos_pipeline.domain.kinds import Basis, Gaps, Level, Technology
from tnuos_pipeline.domain.money import figure, six_places
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.fleet import units_in_year
from tnuos_pipeline.rules.load_factors import alf
from tnuos_pipeline.rules.load_factors.subjects import Subject, apply_gap_rule
from tnuos_pipeline.schemas import workings
from tnuos_pipeline.schemas.table import Row, Table, row_by, rows_by

_NEWEST_STATIONS = 10
_TABLES = {
    Level.STATION: workings.STATION_ALFS,
    Level.TECHNOLOGY: workings.TECHNOLOGY_ALFS,
    Level.UNIT: workings.UNIT_ALFS,
}
_ALF_COLUMNS = ("alf", "station_tec_alf", "scaled_generic_alf")


@dataclass(frozen=True)
class HeldAlfs:
    """The ALF tables of the year's final publication."""

    publication: str
    tables: Mapping[Table, pl.DataFrame]


class _Station:
    def __init__(self, row: Row, technologies: list[Row], given: list[Row]) -> None:
        self.row, self.name = row, row["station"]
        self.capacity_mw = {Technology(t["technology"]): t["max_capacity_mw"] for t in technologies}
        self.whole_mw = fsum(self.capacity_mw.values())
        self.given = {g["technology"]: g["alf"] for g in given if g["technology"]}
        own = next((g["alf"] for g in given if not g["technology"]), None)
        self.given_basis = Basis.SUM_OF_GIVEN if own is None else Basis.GIVEN
        self.given_alf = (
            alf.station_alf_from_given(self.capacity_mw, self.given)
            if own is None
            else six_places(own)
        )
        self.subjects: list[Subject] = []

    def is_given(self, subject: Subject) -> bool:
        if subject.level is Level.STATION:
            return self.given_alf is not None
        return subject.level is Level.TECHNOLOGY and subject.name in self.given


class FleetAlfs:
    """Works out every subject's ALF for one charging year."""

    def __init__(
        self, year: ChargingYear, gaps: Gaps, held: HeldAlfs | None, found: Findings
    ) -> None:
        self.year, self.gaps, self.found = year, gaps, found
        self.publication = held and held.publication
        self.held: dict[tuple[Level, str, str], Row] = {
            (level, row["station"], row[table.key[-1]]): row
            for level, table in _TABLES.items()
            if held
            for row in held.tables[table].iter_rows(named=True)
        }
        self.stations: list[_Station] = []

    def calculate(
        self,
        sums: pl.DataFrame,
        fleet: pl.DataFrame,
        technologies: pl.DataFrame,
        appendix_c: pl.DataFrame,
        given_alfs: pl.DataFrame,
        generic_alfs: pl.DataFrame,
    ) -> dict[Table, pl.DataFrame]:
        mixes, units = rows_by(technologies, "station"), rows_by(appendix_c, "station")
        given, history = rows_by(given_alfs, "station"), rows_by(sums, "station")
        for row in fleet.iter_rows(named=True):
            name = row["station"]
            station = _Station(row, mixes[name], given.get(name, []))
            self._check_given(station, given.get(name, []))
            self._add_subjects(station, history.get(name, []), units[name])
            apply_gap_rule(name, station.subjects, self.gaps, self.found)
            self.stations.append(station)
        generics = self._generics(row_by(generic_alfs, "technology"))
        results: dict[Level, list[Row]] = {level: [] for level in Level}
        years: list[Row] = []
        for station in self.stations:
            for subject in station.subjects:
                if subject.technology:
                    worked = self._work_out(station, subject, generics[subject.technology])
                    subject.result = self._hold(subject, worked)
                    results[subject.level].append(subject.result)
                years += subject.year_rows(self.gaps)
        return {
            workings.LOAD_FACTORS: workings.LOAD_FACTORS.frame(years),
            **{table: table.frame(results[level]) for level, table in _TABLES.items()},
            workings.FLEET_GENERIC_ALFS: workings.FLEET_GENERIC_ALFS.frame(generics.values()),
        }

    def years_relied_on(self) -> dict[str, set[str]]:
        """For each station, the data years in which a subject that matters was operating."""
        return {
            station.name: {
                sums["data_year"]
                for subject in station.subjects
                for sums in subject.sums
                if subject.needed and sums["operating_periods"]
            }
            for station in self.stations
        }

    def _check_given(self, station: _Station, given: list[Row]) -> None:
        for row in given:
            technology = row["technology"]
            if technology and technology not in station.capacity_mw:
                self.found.error(
                    f"An ALF is given for {technology}, which it does not have in {self.year}.",
                    "Correct the technology here or in appendix_c.",
                    **place_of(row),
                )
            elif (
                technology
                and not station.row["multi_technology"]
                and not (
                    station.given_alf is not None and station.given_basis is Basis.SUM_OF_GIVEN
                )
            ):
                self.found.warn(
                    "given_alf_unused",
                    f"The ALF given for {technology} is not used: the station is charged whole.",
                    "Give one ALF for the station, or one for each of its technologies.",
                    **place_of(row),
                )
            if row["alf"] > 1:
                self.found.warn(
                    "given_alf_over_100",
                    f"The given ALF is {row['alf']:.1%}.",
                    "If a percentage was meant, write it with %.",
                    **place_of(row),
                )

    def _add_subjects(self, station: _Station, sums: list[Row], units: list[Row]) -> None:
        members: dict[tuple[Level, str], Technology | None] = {
            (Level.STATION, station.name): Technology(station.row["predominant_technology"])
        }
        if station.row["multi_technology"]:
            members |= {(Level.TECHNOLOGY, str(each)): each for each in station.capacity_mw}
        # A unit that meters two technologies takes the generic ALF of the larger.
        current = units_in_year(units, self.year)
        for unit in sorted(
            current, key=lambda u: (u["bm_unit"], u["max_capacity_mw"], u["technology"])
        ):
            members[Level.UNIT, unit["bm_unit"]] = Technology(unit["technology"])
        history: dict[tuple[Level, str], list[Row]] = {key: [] for key in members}
        for row in sums:
            history.setdefault((Level(row["level"]), row["subject"]), []).append(row)
        needed: set[str | None] = set()
        for (level, name), rows in history.items():
            technology = members.get((level, name))
            subject = Subject(station.name, level, name, self.year.history, rows, technology)
            if level is Level.UNIT:
                subject.needed = bool(needed & {station.name, technology})
            elif technology and not station.is_given(subject):
                subject.needed = (level, station.name, name) not in self.held
            if subject.needed:
                needed.add(name)
            station.subjects.append(subject)

    def _generics(self, published: Mapping[str, Row]) -> dict[Technology, Row]:
        """The fleet's own is the mean of its ten newest with five complete years [unchecked]."""
        newest = sorted(
            self.stations, key=lambda s: s.row["commissioned"] or date.min, reverse=True
        )
        measured: dict[Technology, list[float]] = {technology: [] for technology in Technology}
        for station in newest:
            subject = station.subjects[0]
            if (
                len(station.capacity_mw) == 1
                and subject.average.complete_years == len(self.year.history)
                and subject.can_be_worked_out(self.gaps)
            ):
                measured[next(iter(station.capacity_mw))].append(subject.average.alf(0))
        generics = {}
        for technology, every in measured.items():
            alfs = every[:_NEWEST_STATIONS]
            own = six_places(fsum(alfs) / len(alfs)) if alfs else None
            given = published[technology]["alf"] if technology in published else None
            generics[technology] = {
                "technology": technology,
                "published_alf": given,
                "fleet_alf": own,
                "fleet_stations": len(alfs),
                "used_alf": own if given is None else given,
            }
        return generics

    def _work_out(self, station: _Station, subject: Subject, generic: Row) -> Row:
        scale = station.whole_mw / station.row["tec_mw"]
        row: Row = {
            "station": station.name,
            "bm_unit": subject.name,
            "technology": subject.technology,
            "generic_alf": generic["used_alf"],
            "generic_scale": scale,
            "complete_years": subject.average.complete_years,
        }
        if station.is_given(subject):
            if subject.level is Level.STATION:
                return row | {"alf": station.given_alf, "basis": station.given_basis}
            share = station.capacity_mw[Technology(subject.name)] / station.whole_mw
            given = alf.given_technology_alfs(station.given[subject.name], share)
            return row | given | {"basis": Basis.GIVEN}
        average = subject.average
        if not subject.can_be_worked_out(self.gaps) or not self._has_generic(subject, generic):
            return row | {"alf": None, "basis": Basis.UNKNOWN}
        row |= {"basis": average.basis, "generic_weight": average.generic_weight}
        fill = generic["used_alf"] or 0.0  # Blank only where its weight is zero.
        if subject.level is Level.TECHNOLOGY:
            return row | alf.averaged_technology_alfs(
                average, subject.average_over_tec, fill, scale
            )
        return row | {"alf": average.alf(fill)}

    def _has_generic(self, subject: Subject, generic: Row) -> bool:
        if not subject.average.generic_weight or generic["published_alf"] is not None:
            return True
        if subject.needed and subject.level is not Level.UNIT:
            lacking = f"No generic ALF is given for {subject.technology} in {self.year}"
            if generic["fleet_alf"] is None:
                self.found.error(
                    f"{lacking}, and it has fewer than three complete years.",
                    "Add a row to generic_alfs, or NESO's workbook to tariffs/.",
                    file="generic_alfs.csv",
                    station=subject.station,
                )
            else:
                self.found.warn(
                    "fleet_generic_alf",
                    f"{lacking}, so the fleet's own is used: {figure(generic['fleet_alf'])}.",
                    station=subject.station,
                )
        return generic["fleet_alf"] is not None

    def _hold(self, subject: Subject, worked: Row) -> Row:
        held = self.held.get((subject.level, subject.station, subject.name))
        moved = [c for c in _ALF_COLUMNS if held and c in held and held[c] != worked.get(c)]
        if not held or not moved:
            return worked
        if subject.level is not Level.UNIT:
            now = worked.get(moved[0])
            self.found.warn(
                "alf_held",
                f"The {subject.level} ALF of {subject.name} stays at {figure(held[moved[0]])}, as "
                f"published in {self.publication}; today's inputs "
                f"{'cannot give one' if now is None else 'give ' + figure(now)}.",
                "To correct the publication, run with --reopen and publish again.",
                station=subject.station,
            )
        return held | {"basis": Basis.PUBLISHED}
