"""The dated parameters in `data/parameters.toml`, for one charging year."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from tnuos_pipeline.domain.bundled import DATA
from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.domain.kinds import Category, Method, Technology
from tnuos_pipeline.domain.years import ChargingYear

_DATES = ("first_year", "last_year")


@dataclass(frozen=True)
class Parameters:
    year: ChargingYear
    price_control: str
    price_control_start: ChargingYear
    billed_method: Method
    other_formulas: str | None
    """How the formulas on which the year was really billed differ from today's."""
    categories: Mapping[Technology, Category]
    embedded_threshold_mw: float
    large_substation_mw: float
    generation_limit_eur_per_mwh: float
    security_factor_cap: float
    short_term_share: float
    short_term_days: int
    ldtec_higher_rate_weeks: int
    ldtec_lower_share: float
    ldtec_lower_days: int


@cache
def _entries() -> dict[str, list[dict[str, Any]]]:
    return tomllib.loads((DATA / "parameters.toml").read_text(encoding="utf-8"))


def _years_of(entry: Mapping[str, Any]) -> list[ChargingYear]:
    first, last = (ChargingYear.parse(entry[key]) for key in _DATES)
    return first.through(last)


def supported_years() -> list[ChargingYear]:
    return sorted(year for entry in _entries()["price_control"] for year in _years_of(entry))


def _in_force(name: str, year: ChargingYear) -> dict[str, Any]:
    for entry in _entries()[name]:
        if year in _years_of(entry):
            return entry
    known = supported_years()
    raise fault(
        f"No {name.replace('_', ' ')} is known for {year}.",
        f"Choose a year from {known[0]} to {known[-1]}, or extend data/parameters.toml.",
    )


@cache
def parameters_for(year: ChargingYear) -> Parameters:
    control = _in_force("price_control", year)
    members = _in_force("categories", year)
    return Parameters(
        year=year,
        price_control=control["name"],
        price_control_start=ChargingYear.parse(control["first_year"]),
        billed_method=Method(_in_force("billed_method", year)["method"]),
        other_formulas=_in_force("formulas", year).get("difference"),
        categories={Technology(name): kind for kind in Category for name in members[kind]},
        **{key: value for key, value in _in_force("constants", year).items() if key not in _DATES},
    )
