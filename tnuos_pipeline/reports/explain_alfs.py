"""The steps from yearly load factors to ALFs."""

from tnuos_pipeline.domain.kinds import Basis, Level, Treatment
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.reports.working import StationRows, Step
from tnuos_pipeline.rules.load_factors.alf import YEARS_AVERAGED, is_used
from tnuos_pipeline.schemas import workings
from tnuos_pipeline.schemas.table import Row

_NOT_CALCULATED = {
    Basis.GIVEN: "It is given in the alfs table.",
    Basis.SUM_OF_GIVEN: (
        "It is the sum of its technologies' given ALFs, each over the station's TEC."
    ),
    Basis.PUBLISHED: "It holds at the figure in the year's final publication [ours].",
}
_SELECTION = {
    5: "Of five complete years, the highest and lowest are dropped [unchecked].",
    4: "Of four complete years, the lowest is dropped [unchecked].",
    3: "Its three complete years are averaged [unchecked].",
}
_FILLING = (
    "With fewer than three complete years, three are made up [NESO] from part years, topped up "
    "with the generic ALF [unchecked], and then from the generic ALF itself."
)


def _mean(years: list[Row], prefix: str, generic: str) -> str:
    terms = []
    for row in years:
        treatment = row[f"{prefix}treatment"]
        factor = figure(row[f"{prefix}load_factor"])
        if treatment == Treatment.USED_PART:
            part = row["year_fraction"]
            terms.append(f"({figure(part)} × {factor} + {figure(1 - part)} × {generic})")
        elif is_used(treatment):
            terms.append(factor)
    return f"({' + '.join(terms + [generic] * (YEARS_AVERAGED - len(terms)))}) ÷ {YEARS_AVERAGED}"


def _history(step: Step, years: list[Row], prefix: str = "") -> None:
    factor, capacity = f"{prefix}load_factor", "station_capacity_mwh" if prefix else "capacity_mwh"
    step.table(
        ("Year", "Output MWh", "Capacity MWh", "Load factor", "Data", "Treatment"),
        (
            (
                row["data_year"],
                figure(row["energy_mwh"], 0),
                figure(row[capacity], 0),
                "-" if row[factor] is None else f"{row[factor]:.6f}",
                "-" if row["coverage"] is None else f"{row['coverage']:.2%}",
                row[f"{prefix}treatment"],
            )
            for row in years
        ),
    )


def _alf_step(title: str, alfs: Row, years: list[Row], intro: str) -> Step:
    step, technology = Step(title), "station_tec_alf" in alfs
    calculated = alfs["basis"] not in _NOT_CALCULATED
    generic = figure(alfs["generic_alf"])

    def result(name: str, column: str, prefix: str = "", fill: str = generic) -> None:
        working = f"{_mean(years, prefix, fill)} = " if calculated else ""
        step.formula(f"{name} = {working}{alfs[column]:.6f}")

    if calculated:
        step.say(intro)
        _history(step, years)
        step.say(_SELECTION.get(alfs["complete_years"], _FILLING))
    else:
        step.say(_NOT_CALCULATED[alfs["basis"]])
    result("ALF over MTPSTEC" if technology else "ALF", "alf")
    if technology:
        if alfs["scaled_generic_alf"] != alfs["alf"]:
            scaled = f"{generic} × {figure(alfs['generic_scale'])}"
            name = "ALF for WACM1's Shared part, generic scaled by ΣCAP ÷ TEC [WACM]"
            result(name, "scaled_generic_alf", fill=scaled)
        if calculated:
            step.say("By default the Original sets the same output against the whole TEC [A8].")
            _history(step, years, "station_tec_")
        result("ALF over station TEC", "station_tec_alf", "station_tec_")
    return step


def alf_steps(rows: StationRows, station: str) -> list[Step]:
    steps = [
        _alf_step(
            "The station's Annual Load Factor",
            rows.one(workings.STATION_ALFS, station),
            rows.all(workings.LOAD_FACTORS, station, level=Level.STATION),
            "Output is the greater of FPN and metered in each half hour [FMR], for each unit and "
            "never below zero [ours]. Capacity is TEC over the periods in which it operated.",
        )
    ]
    for alfs in rows.all(workings.TECHNOLOGY_ALFS, station):
        technology = alfs["technology"]
        steps.append(
            _alf_step(
                f"The load factor of its {technology}",
                alfs,
                rows.all(
                    workings.LOAD_FACTORS, station, level=Level.TECHNOLOGY, subject=technology
                ),
                "Capacity is its share of TEC, by the Maximum Capacity in force each day [ours].",
            )
        )
    return steps
