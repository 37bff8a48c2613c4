"""A subject's five-year history, and the gap rule that guards it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Basis, Gaps, Level, Technology, Treatment
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.load_factors.alf import Average, average_years, is_used
from tnuos_pipeline.schemas.table import Row

TOLERATED_GAP = 0.01
_NOT_OPERATING: Row = {
    "energy_mwh": 0.0,
    "shared_meter_mwh": 0.0,
    "capacity_mwh": 0.0,
    "station_capacity_mwh": 0.0,
    "operating_periods": 0,
    "uncovered_periods": 0,
    "counted_periods": 0,
}


@dataclass
class Subject:
    """A station, one of its technologies, or one BM Unit."""

    station: str
    level: Level
    name: str
    history: Sequence[ChargingYear]
    sums: list[Row] = field(repr=False)
    technology: Technology | None = None
    """Whose generic ALF it uses; None if it has left the station and needs no ALF."""
    needed: bool = False
    """Whether a charge rests on its history, so that the gap rule applies."""
    result: Row = field(default_factory=dict)

    def __post_init__(self) -> None:
        by_year = {row["data_year"]: row for row in self.sums}
        self.sums = [by_year.get(str(year), _NOT_OPERATING) for year in self.history]

    def _factors(self, capacity: str) -> list[tuple[float | None, float]]:
        return [
            (
                sums["energy_mwh"] / sums[capacity] if sums[capacity] else None,
                sums["counted_periods"] / year.period_count,
            )
            for year, sums in zip(self.history, self.sums, strict=True)
        ]

    @cached_property
    def average(self) -> Average:
        return average_years(self._factors("capacity_mwh"))

    @cached_property
    def average_over_tec(self) -> Average:
        return average_years(self._factors("station_capacity_mwh"))

    @cached_property
    def large_gaps(self) -> list[bool]:
        return [
            sums["uncovered_periods"] > TOLERATED_GAP * year.period_count
            for year, sums in zip(self.history, self.sums, strict=True)
        ]

    def can_be_worked_out(self, gaps: Gaps) -> bool:
        """Where no gap warning is given, missing data must not pass as zero or as generic."""
        has_data = any(sums["counted_periods"] for sums in self.sums)
        return self.needed or not any(self.large_gaps) or (gaps is Gaps.GENERIC and has_data)

    def year_rows(self, gaps: Gaps) -> list[Row]:
        """Its rows of `load_factors`."""
        averaged = self.result.get("basis") in (Basis.MEASURED, Basis.PART_GENERIC, Basis.GENERIC)
        factors = self._factors("capacity_mwh")
        over_tec = self._factors("station_capacity_mwh") if self.level is Level.TECHNOLOGY else None
        rows = []
        for n, (year, sums) in enumerate(zip(self.history, self.sums, strict=True)):
            operating = sums["operating_periods"]
            unsound = self.large_gaps[n] and not self.needed and gaps is not Gaps.GENERIC
            treatment = self.average.treatments[n] if averaged else Treatment.REPLACED
            if treatment is Treatment.IDLE and sums["uncovered_periods"]:
                treatment = Treatment.NO_DATA
            row = sums | {
                "station": self.station,
                "level": self.level,
                "subject": self.name,
                "data_year": year,
                "coverage": 1 - sums["uncovered_periods"] / operating if operating else None,
                "load_factor": None if unsound else factors[n][0],
                "year_fraction": factors[n][1],
                "treatment": treatment,
                "used": is_used(treatment),
            }
            if over_tec:
                row["station_tec_load_factor"] = None if unsound else over_tec[n][0]
                row["station_tec_treatment"] = (
                    self.average_over_tec.treatments[n]
                    if averaged and over_tec[n][0] is not None
                    else treatment
                )
            rows.append(row)
        return rows


def apply_gap_rule(station: str, subjects: Iterable[Subject], gaps: Gaps, found: Findings) -> None:
    """Uncovered operating periods are never silent [ours]."""
    uncovered: dict[ChargingYear, int] = {}
    for subject in subjects:
        for year, sums in zip(subject.history, subject.sums, strict=True):
            if subject.needed and sums["uncovered_periods"]:
                uncovered[year] = max(uncovered.get(year, 0), sums["uncovered_periods"])
    stopping, passing = [], []
    for year, periods in sorted(uncovered.items()):
        too_many = gaps is Gaps.STOP and periods > TOLERATED_GAP * year.period_count
        words = f"{year} ({periods:,} periods, {periods / year.period_count:.2%} of the year)"
        if too_many:
            stopping.append(words)
        else:
            passing.append(words)
    if stopping:
        found.error(
            f"Half-hourly data is missing in {listed(stopping)}; the limit is 1%.",
            "Add the files to metered/ and fpn/, give its commissioned date or its ALFs, or set "
            'gaps = "generic" or "zero" in tnuos.toml.',
            station=station,
            file="metered/",
        )
    if passing:
        effect = "not operating" if gaps is Gaps.GENERIC else "zero output"
        found.warn(
            "history_gap",
            f"Half-hourly data is missing in {listed(passing)}. These gaps count as {effect}.",
            station=station,
        )
