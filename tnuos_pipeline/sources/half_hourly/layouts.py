"""Which half-hourly layout a header is, and what its figures mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.domain.kinds import MeteredUnit
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.sources.sheets import header_key


class Feed(StrEnum):
    METERED = "metered"
    FPN = "fpn"
    SETTLED_FPN = "settled_fpn"
    """The period FPN beside the metered volume in an S0142 extract."""


SEGMENT_ROLES = ("time_from", "time_to", "level_from", "level_to")
NUMBER_ROLES = ("mwh", "mw", "quantity", "period_fpn", "level_from", "level_to")
SETTLEMENT_RUNS = ("II", "SF", "R1", "R2", "R3", "RF", "DF")
# The first name that a header has is the one used.
_NAMES = {
    "bm_unit": ("bmunit", "bmunitid", "elexonbmunit", "bmuid", "bmu", "unit"),
    "grid_unit": ("nationalgridbmunit", "nationalgridbmunitid", "ngcbmunitid", "ngcbmunitname"),
    "settlement_date": ("settlementdate", "date"),
    "settlement_period": ("settlementperiod", "sp", "period"),
    "run": ("settlementruntype", "settlementrun", "runtype"),
    "record_type": ("recordtype", "dataset"),
    "mwh": ("mwh", "quantitymwh", "bmunitmeteredvolume", "meteredmwh", "energymwh"),
    "mw": ("mw", "quantitymw", "meteredmw"),
    "quantity": ("quantity",),
    "period_fpn": ("periodfpn", "fpnmwh"),
    "time_from": ("timefrom",),
    "time_to": ("timeto",),
    "level_from": ("levelfrom", "levelfrommw"),
    "level_to": ("levelto", "leveltomw"),
}
_ALL_NAMES = frozenset(name for names in _NAMES.values() for name in names)
_INSIGHTS_MARKS = frozenset({"dataset", "halfhourendtime", "nationalgridbmunitid"})
_LEGACY_MARKS = frozenset({"timeseriesid", "ngcbmunitid", "sp"})
_METERED_NAMES = frozenset({"bmunitmeteredvolume", "meteredmwh", "meteredmw"})


class UnrecognisedError(Exception):
    """The file is no kind of half-hourly data."""


@dataclass(frozen=True)
class Layout:
    name: str
    columns: dict[str, int]
    """Each role's place in the header."""
    values: dict[Feed, tuple[str, float]]
    """For each feed, its role and the factor that gives MWh. Empty for PN segments."""
    omits_idle_units: bool = False


@dataclass(frozen=True)
class Reading:
    """What is known of a file before it is opened."""

    folder: Feed
    metered_unit: MeteredUnit


def header_score(cells: Sequence[object]) -> int:
    points = len({header_key(cell) for cell in cells} & _ALL_NAMES)
    return points if points > 1 else 0


def _values(
    keys: list[str], roles: dict[str, int], reading: Reading, label: str
) -> tuple[str, dict[Feed, tuple[str, float]]]:
    present, folder = set(keys), reading.folder
    if "period_fpn" in roles and (folder is Feed.FPN or "mwh" in roles):
        if folder is Feed.FPN:
            return "S0142 extract", {Feed.FPN: ("period_fpn", 1)}
        return "S0142 extract", {Feed.METERED: ("mwh", 1), Feed.SETTLED_FPN: ("period_fpn", 1)}
    insights = bool(present & _INSIGHTS_MARKS) and "quantity" in roles
    legacy = "quantitymw" in present and bool(present & _LEGACY_MARKS)
    if folder is Feed.FPN and (insights or legacy or present & _METERED_NAMES):
        raise fault("It holds metered output, not FPN.", "Move it to metered/.", file=label)
    if "mwh" in roles:
        return "MWh by period", {folder: ("mwh", 1)}
    if "mw" in roles:
        return "legacy B1610" if legacy else "MW by period", {folder: ("mw", 0.5)}
    if insights:
        return "Insights B1610", {folder: ("quantity", 1)}
    if "quantity" not in roles:
        return "", {}
    if folder is Feed.FPN:
        raise fault("Its quantity column has no unit.", "Name the column mwh or mw.", file=label)
    in_mw = reading.metered_unit is MeteredUnit.MW
    return f"quantity, as {reading.metered_unit}", {folder: ("quantity", 0.5 if in_mw else 1)}


def recognise(header: Sequence[object], reading: Reading, label: str) -> Layout:
    if not header_score(header):
        raise UnrecognisedError
    keys = [header_key(cell) for cell in header]
    roles = {
        role: keys.index(next(name for name in names if name in keys))
        for role, names in _NAMES.items()
        if any(name in keys for name in names)
    }
    if twice := [role for role, place in roles.items() if keys.count(keys[place]) > 1]:
        raise fault(f"There are two {twice[0]} columns.", "Remove one.", file=label)
    missing = [] if roles.keys() & {"bm_unit", "grid_unit"} else ["bm_unit"]
    if roles.keys() & {"level_from", "level_to"}:
        if reading.folder is Feed.METERED:
            raise fault("It holds PN segments, not metered output.", "Move it to fpn/.", file=label)
        name, values = "PN segments", dict[Feed, tuple[str, float]]()
        missing += [role for role in SEGMENT_ROLES if role not in roles]
        unused = {"run", "mwh", "mw", "quantity", "period_fpn"}
    else:
        name, values = _values(keys, roles, reading, label)
        missing += [role for role in ("settlement_date", "settlement_period") if role not in roles]
        missing += [] if values else ["mwh"]
        unused = {*NUMBER_ROLES, *SEGMENT_ROLES, "record_type"} - {
            role for role, _ in values.values()
        }
    if missing:
        raise fault(
            f"There is no {' or '.join(missing)} column; it has {listed(header, 15)}.",
            "Add or rename the column; docs/inputs.md lists the layouts.",
            file=label,
        )
    columns = {role: place for role, place in roles.items() if role not in unused}
    return Layout(name, columns, values, omits_idle_units=name == "legacy B1610")
