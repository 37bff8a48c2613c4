"""Who is liable in a year, and with which technologies."""

from collections.abc import Mapping
from datetime import date
from math import fsum, isclose
from typing import Any

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault, place_of
from tnuos_pipeline.domain.kinds import Connection, Technology
from tnuos_pipeline.domain.money import figure, six_places
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.technologies import technology_named
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.tec import Register, change_days, highest_tec, in_force
from tnuos_pipeline.schemas.table import Row, rows_by
from tnuos_pipeline.schemas.workings import FLEET, NOT_LIABLE, TECHNOLOGIES


def units_in_year(units: list[Row], year: ChargingYear) -> list[Row]:
    return [unit for unit in units if in_force(unit, year.first_day, year.last_day)]


def _capacity_on(units: list[Row], day: date) -> dict[Technology, float]:
    parts: dict[Technology, list[float]] = {}
    for unit in units:
        if in_force(unit, day, day):
            parts.setdefault(Technology(unit["technology"]), []).append(unit["max_capacity_mw"])
    return {technology: six_places(fsum(each)) for technology, each in parts.items()}


def _year_capacity(units: list[Row], year: ChargingYear) -> dict[Technology, float]:
    """CAP: the highest on any day; present on any day counts for the year [FMR, ours]."""
    highest: dict[Technology, float] = {}
    for day in change_days(units, year.first_day, year.last_day):
        for technology, capacity in _capacity_on(units, day).items():
            highest[technology] = max(capacity, highest.get(technology, 0.0))
    return dict(sorted(highest.items()))


def predominant_technology(
    capacity_mw: Mapping[Technology, float], named: Technology | None, **place: Any
) -> Technology:
    if named:
        if named in capacity_mw:
            return named
        cause = f"Its predominant technology, {named}, is not one that it has in the year."
    else:
        most = max(capacity_mw.values())
        largest = [technology for technology, mw in capacity_mw.items() if mw == most]
        if len(largest) == 1:
            return largest[0]
        cause = f"{' and '.join(largest)} tie for the largest capacity, at {figure(most)} MW."
    raise fault(cause, f"Name one of {listed(capacity_mw)} as predominant_technology.", **place)


def _mix_changed(
    units: list[Row], capacity: Mapping[Technology, float], year: ChargingYear
) -> bool:
    whole = sum(capacity.values())
    for day in change_days(units, year.history[0].first_day, year.last_day):
        then = _capacity_on(units, day)
        then_whole = sum(then.values())
        if then_whole and not all(
            isclose(then.get(each, 0) / then_whole, capacity.get(each, 0) / whole)
            for each in {*then, *capacity}
        ):
            return True
    return False


def _note_plant_type(
    name: str, project: list[Row], capacity: Mapping[Technology, float], found: Findings
) -> None:
    words = sorted({w for row in project for w in (row["plant_type"] or "").split(";") if w})
    if words and set(capacity) - {technology_named(word) for word in words}:
        found.note(
            "plant_type_differs",
            f"The register calls it {';'.join(words)!r}; Appendix C has {listed(capacity)}, "
            "which is used.",
            **{**place_of(project[0]), "station": name},
        )


def _exemption(station: Row, tec_mw: float, parameters: Parameters) -> str | None:
    if station["connection"] == Connection.INTERCONNECTOR:
        return "it is an interconnector"
    if tec_mw == 0:
        return f"it holds no TEC in {parameters.year}"
    threshold = parameters.embedded_threshold_mw
    if station["connection"] == Connection.EMBEDDED and tec_mw < threshold:
        return f"it is embedded and its TEC of {figure(tec_mw)} MW is under {figure(threshold)} MW"
    return None


def _describe(
    station: Row, units: list[Row], year: ChargingYear, found: Findings
) -> tuple[Row, dict[Technology, float]]:
    name = station["station"]
    capacity = _year_capacity(units, year)
    if not sum(capacity.values()):
        raise fault(
            f"It holds TEC in {year} but has no BM Unit with any Maximum Capacity in force then.",
            "Add its units to appendix_c, or end its TEC in the tec table.",
            **place_of(station),
        )
    named = station["predominant_technology"]
    main = predominant_technology(capacity, named and Technology(named), **place_of(station))
    metered: dict[str, set[str]] = {}
    for unit in units_in_year(units, year):
        if unit["bm_unit"]:
            metered.setdefault(unit["bm_unit"], set()).add(unit["technology"])
        if not unit["max_capacity_mw"]:
            found.warn(
                "unit_without_capacity",
                f"{unit['bm_unit'] or unit['technology']} has a Maximum Capacity of 0, so takes "
                "no share of TEC.",
                **place_of(unit),
            )
    shared = sorted(unit for unit, technologies in metered.items() if len(technologies) > 1)
    if shared:
        found.note(
            "shared_meter",
            f"{listed(shared)} meters more than one technology, so every method gives the "
            "baseline.",
            station=name,
        )
    if _mix_changed(units, capacity, year):
        found.note(
            "technology_mix_changed",
            f"Its mix of technologies has changed since {year.history[0]}. Each day's output is "
            "set against that day's share of TEC, which lowers an older technology's shared "
            "charge for some years after a new one joins it.",
            station=name,
        )
    multi = len(capacity) > 1 and not shared
    return {"predominant_technology": main, "multi_technology": multi}, capacity


def liable_fleet(
    stations: pl.DataFrame,
    appendix_c: pl.DataFrame,
    periods: pl.DataFrame,
    register: Register,
    parameters: Parameters,
    found: Findings,
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The `fleet`, `technologies` and `not_liable` tables."""
    year = parameters.year
    units, held = rows_by(appendix_c, "station"), rows_by(periods, "station")
    fleet, technologies, exempt = [], [], []
    for station in stations.iter_rows(named=True):
        name = station["station"]
        if name not in held and station["connection"] != Connection.INTERCONNECTOR:
            continue  # Its TEC is at fault, and has been reported.
        tec_mw = highest_tec(held.get(name, []), year.first_day, year.last_day)
        if reason := _exemption(station, tec_mw, parameters):
            exempt.append({"station": name, "reason": reason})
            found.note("not_liable", f"Not liable: {reason}.", station=name)
            if any(
                (p["sttec_mw"] or p["ldtec_mw"])
                and year.first_day <= p["last_day"]
                and p["first_day"] <= year.last_day
                for p in held.get(name, [])
            ):
                found.warn(
                    "short_term_not_charged",
                    "Its STTEC or LDTEC is not charged, as it is not liable.",
                    station=name,
                )
            continue
        with found.collecting():
            mix, capacity = _describe(station, units.get(name, []), year, found)
            source = held[name][0]["tec_source"]
            fleet.append(station | mix | {"tec_mw": tec_mw, "tec_source": source})
            technologies += [
                {
                    "station": name,
                    "technology": technology,
                    "category": parameters.categories[technology],
                    "max_capacity_mw": mw,
                }
                for technology, mw in capacity.items()
            ]
            for project_id in register.candidates(station)[:1]:
                _note_plant_type(name, register.projects[project_id], capacity, found)
    return FLEET.frame(fleet), TECHNOLOGIES.frame(technologies), NOT_LIABLE.frame(exempt)
