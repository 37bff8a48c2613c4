"""The stages of a run, in order."""

from collections.abc import Callable
from dataclasses import dataclass

from tnuos_pipeline.pipeline import steps
from tnuos_pipeline.schemas import charges, inputs, output, workings
from tnuos_pipeline.schemas.table import Table


@dataclass(frozen=True, eq=False)
class Stage:
    name: str
    title: str
    gives: tuple[Table, ...]
    """Each after any other that it is made from."""
    compute: Callable[[steps.Step], steps.Made] | None
    """None for the half-hourly stage, which has a cache of its own."""
    after: tuple["Stage", ...] = ()

    @property
    def upstream(self) -> list["Stage"]:
        return list(dict.fromkeys(each for near in self.after for each in (*near.upstream, near)))


STATIONS = Stage(
    "read_stations", "Stations and Appendix C", inputs.STATION_TABLES, steps.read_stations
)
REGISTER = Stage(
    "read_tec_register", "TEC register", (inputs.TEC_REGISTER,), steps.read_tec_register
)
TARIFFS = Stage("read_tariffs", "Tariffs", inputs.TARIFF_TABLES, steps.read_tariffs)
OFFSHORE = Stage(
    "read_offshore", "Interlinks and OFTOs", inputs.OFFSHORE_TABLES, steps.read_offshore
)
HALF_HOURLY = Stage("read_half_hourly", "Half-hourly output", output.OUTPUT_TABLES, None)
CAPACITY = Stage(
    "find_capacity",
    "Capacity and liability",
    (workings.TEC_PERIODS, workings.FLEET, workings.TECHNOLOGIES, workings.NOT_LIABLE),
    steps.capacity,
    (STATIONS, REGISTER),
)
LOAD_FACTORS = Stage(
    "find_load_factors",
    "Annual load factors",
    (
        workings.LOAD_FACTORS,
        workings.FLEET_GENERIC_ALFS,
        workings.STATION_ALFS,
        workings.TECHNOLOGY_ALFS,
        workings.UNIT_ALFS,
    ),
    steps.load_factors,
    (CAPACITY, TARIFFS),
)
LOCAL = Stage(
    "find_local_tariffs",
    "Local tariffs",
    (charges.OFTO_TARIFFS, charges.LOCAL_TARIFFS),
    steps.local_tariffs,
    (CAPACITY, TARIFFS, OFFSHORE),
)
WINTER = Stage(
    "find_winter_peaks",
    "Winter peaks",
    (workings.WINTER_PEAKS, workings.CHARGEABLE_CAPACITY),
    steps.winter_peaks,
    (HALF_HOURLY, LOAD_FACTORS, LOCAL),
)
INTERLINKS = Stage(
    "share_interlinks",
    "Interlink shares",
    (charges.INTERLINK_OPTIONS, charges.INTERLINK_CHARGES),
    steps.interlink_shares,
    (LOAD_FACTORS, OFFSHORE),
)
BILLS = Stage(
    "make_bills",
    "Charges and invoices",
    (
        charges.TECHNOLOGY_CHARGES,
        charges.CHARGE_LINES,
        charges.STATION_CHARGES,
        charges.MONTHLY_INVOICES,
        charges.RECONCILIATION,
        charges.ADJUSTMENT_COMPARISON,
        charges.METHOD_IMPACT,
    ),
    steps.bills,
    (WINTER, INTERLINKS),
)
FINDINGS = Stage("list_findings", "Findings", (charges.FINDINGS,), steps.list_findings, (BILLS,))

READING = (STATIONS, REGISTER, TARIFFS, OFFSHORE)
STAGES = (*READING, HALF_HOURLY, CAPACITY, LOAD_FACTORS, LOCAL, WINTER, INTERLINKS, BILLS, FINDINGS)
STAGE_OF = {table: stage for stage in STAGES for table in stage.gives}
