"""ALFs given in the `alfs` table, each of which replaces the calculation for its subject."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.load_factors.derived import (
    ChargedMix,
    StationHistory,
    SubjectHistory,
    sum_of_given,
)
from tnuos_pipeline.schemas.records import Placed, records_by


@dataclass(frozen=True)
class GivenAlf(Placed):
    station: str
    technology: Technology | None
    alf: float


def _check(
    row: GivenAlf, mix: ChargedMix, summed: bool, year: ChargingYear, found: Findings
) -> None:
    if not row.technology:
        if row.alf > 1:
            found.error(
                f"The given ALF is {row.alf:.1%}, but a station's cannot pass 100%.",
                "If a percentage was meant, write it with %.",
                **row.place,
            )
    elif row.technology not in mix.capacity_mw:
        found.error(
            f"An ALF is given for {row.technology}, which it does not have in {year}.",
            "Correct the technology here or in appendix_c.",
            **row.place,
        )
    elif not mix.multi_technology and not summed:
        found.warn(
            "given_alf_unused",
            f"The ALF given for {row.technology} is not used: the station is charged whole.",
            "Give one ALF for the station, or one for each of its technologies.",
            **row.place,
        )
    elif row.alf > 1:
        found.warn(
            "given_alf_over_100",
            f"The given ALF is {row.alf:.1%}.",
            "If a percentage was meant, write it with %.",
            **row.place,
        )


def _history(rows: Sequence[GivenAlf]) -> StationHistory:
    given = {row.technology: SubjectHistory(given_alf=row.alf) for row in rows}
    technologies = {technology: each for technology, each in given.items() if technology}
    return StationHistory(given.get(None, SubjectHistory()), technologies)


def given_only(alfs: pl.DataFrame) -> dict[str, StationHistory]:
    """Each station's history, were its given ALFs all that was known."""
    return {name: _history(rows) for name, rows in records_by(alfs, GivenAlf, "station").items()}


def given_histories(
    alfs: pl.DataFrame, mixes: Mapping[str, ChargedMix], year: ChargingYear, found: Findings
) -> dict[str, StationHistory]:
    histories = {}
    for station, rows in records_by(alfs, GivenAlf, "station").items():
        if mix := mixes.get(station):
            given = histories[station] = _history(rows)
            summed = given.own.given_alf is None and sum_of_given(given, mix) is not None
            for row in rows:
                _check(row, mix, summed, year, found)
    return histories
