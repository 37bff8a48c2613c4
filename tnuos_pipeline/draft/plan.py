"""Which drafted rows become new tables, and which are offered for the tables that exist."""

from collections.abc import Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.draft import changes
from tnuos_pipeline.draft.existing import Existing
from tnuos_pipeline.draft.fleet import Station
from tnuos_pipeline.draft.pricing import Pricing
from tnuos_pipeline.draft.tables import input_rows, tec_rows
from tnuos_pipeline.schemas.inputs import APPENDIX_C, GENERIC_ALFS, STATIONS, TEC_HISTORY
from tnuos_pipeline.schemas.table import Row, Table


@dataclass(frozen=True)
class Plan:
    new: dict[Table, list[Row]]
    """Tables that the folder lacks."""
    to_add: dict[Table, list[Row]]
    changes: list[Row]


def _tec_update(station: Station, existing: Existing, year: ChargingYear) -> list[Row]:
    """The user's own rows already give the earlier years."""
    rows = tec_rows(station, year)
    if not existing.of(TEC_HISTORY, station.name):
        return rows
    opening = [row for row in rows if row["effective_from"] <= year.first_day][-1:]
    first = {"station": station.name, "tec_mw": 0.0} | next(iter(opening), {})
    later = [row for row in rows if row["effective_from"] > year.first_day]
    return [first | {"effective_from": year.first_day}, *later]


def _filled(tables: dict[Table, list[Row]]) -> dict[Table, list[Row]]:
    return {table: rows for table, rows in tables.items() if rows}


def plan_tables(
    stations: Sequence[Station], existing: Existing, carried: list[Row], pricing: Pricing
) -> Plan:
    year, listed = pricing.parameters.year, existing.stations
    names = {name_key(row["station"]) for row in listed or []}
    known = [each for each in stations if listed is None or name_key(each.name) in names]
    lacking = [each for each in stations if listed is not None and name_key(each.name) not in names]
    drafted, to_add = input_rows(known, year), input_rows(lacking, year)
    new = {table: drafted[table] for table in (STATIONS, APPENDIX_C) if table not in existing.rows}
    found = [changes.station_lacking(station, pricing) for station in lacking]
    found += [row for each in known for row in changes.station_changes(each, existing, pricing)]
    if APPENDIX_C in existing.rows:
        held = {row["bm_unit"] for row in existing.rows[APPENDIX_C]} - {None}
        to_add[APPENDIX_C] = [
            row
            for row in (*drafted[APPENDIX_C], *to_add[APPENDIX_C])
            if row["bm_unit"] not in held
            and (row["bm_unit"] or not existing.of(APPENDIX_C, row["station"]))
        ]
    # A new `tec` table would move the bills of a folder that runs already, so is only offered.
    if new and TEC_HISTORY not in existing.rows:
        new[TEC_HISTORY] = drafted[TEC_HISTORY]
    else:
        for station in known:
            if (own_mw := changes.own_tec_mw(station, existing, year)) != station.project.tec_mw:
                found.append(changes.tec_change(station, own_mw, pricing))
                to_add[TEC_HISTORY] += _tec_update(station, existing, year)
    (to_add if GENERIC_ALFS in existing.rows else new)[GENERIC_ALFS] = carried
    return Plan(_filled(new), _filled(to_add), found)
