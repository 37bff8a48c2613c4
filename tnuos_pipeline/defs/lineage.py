"""Where each table comes from. An edge that a longer path already implies is left out."""

import dagster as dg

from tnuos_pipeline.defs.partitions import FIVE_YEAR_HISTORY, PRICE_CONTROL_SO_FAR
from tnuos_pipeline.pipeline import stages
from tnuos_pipeline.schemas import charges as c
from tnuos_pipeline.schemas import inputs as i
from tnuos_pipeline.schemas import output as o
from tnuos_pipeline.schemas import workings as w
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.sources import folder

# For each source asset: what it is, and the folders and tables that hold it.
SOURCES: dict[str, tuple[str, tuple[str | Table, ...]]] = {
    "station_files": (
        "The stations, appendix_c, tec and alfs tables, and Elexon's unit list.",
        (*i.STATION_TABLES, folder.WORKBOOK, folder.REFERENCE),
    ),
    "register_files": ("NESO's TEC register, in tec_register/.", (folder.REGISTER,)),
    "tariff_files": (
        "Your own tariff tables, and NESO's workbook or portal CSVs in tariffs/.",
        (*i.TARIFF_TABLES, folder.WORKBOOK, folder.TARIFFS),
    ),
    "offshore_files": ("The interlink and OFTO tables.", (*i.OFFSHORE_TABLES, folder.WORKBOOK)),
    "metered_files": ("Half-hourly metered output, in metered/.", (folder.METERED,)),
    "fpn_files": ("Physical notifications, in fpn/.", (folder.FPN,)),
}

GROUPS = {
    **dict.fromkeys(stages.READING, "tables_read"),
    stages.HALF_HOURLY: "half_hourly",
    stages.CAPACITY: "capacity",
    stages.LOAD_FACTORS: "load_factors",
    stages.LOCAL: "local_tariffs",
    stages.WINTER: "winter",
    stages.INTERLINKS: "interlinks",
    stages.BILLS: "charges",
    stages.FINDINGS: "results",
}

_Upstream = Table | str | tuple[Table, dg.PartitionMapping]
_ALF_SOURCES = (w.LOAD_FACTORS, w.FLEET_GENERIC_ALFS, i.GIVEN_ALFS)
_UPSTREAM: dict[Table, tuple[_Upstream, ...]] = {
    **dict.fromkeys(i.STATION_TABLES, ("station_files",)),
    i.TEC_REGISTER: ("register_files",),
    **dict.fromkeys(i.TARIFF_TABLES, ("tariff_files",)),
    **dict.fromkeys(i.OFFSHORE_TABLES, ("offshore_files",)),
    o.METERED_OUTPUT: ("metered_files", i.APPENDIX_C),
    o.FPN: ("fpn_files", i.APPENDIX_C),
    o.DAILY_OUTPUT: (o.METERED_OUTPUT, o.FPN),
    o.DAILY_PEAKS: (o.METERED_OUTPUT,),
    w.TEC_PERIODS: (i.STATIONS, i.TEC_HISTORY, i.TEC_REGISTER),
    w.FLEET: (w.TEC_PERIODS, i.APPENDIX_C),
    w.TECHNOLOGIES: (w.FLEET,),
    w.NOT_LIABLE: (w.TEC_PERIODS,),
    w.LOAD_FACTORS: ((o.DAILY_OUTPUT, FIVE_YEAR_HISTORY), w.TECHNOLOGIES),
    w.FLEET_GENERIC_ALFS: (w.LOAD_FACTORS, i.GENERIC_ALFS),
    **dict.fromkeys((w.STATION_ALFS, w.TECHNOLOGY_ALFS, w.UNIT_ALFS), _ALF_SOURCES),
    c.OFTO_TARIFFS: (i.OFTO_ASSETS, i.OFTO_REVENUE, w.TEC_PERIODS),
    c.LOCAL_TARIFFS: (
        w.FLEET,
        i.SUBSTATION_TARIFFS,
        i.CIRCUIT_TARIFFS,
        i.OFFSHORE_TARIFFS,
        c.OFTO_TARIFFS,
    ),
    w.WINTER_PEAKS: (o.DAILY_PEAKS, w.FLEET),
    w.CHARGEABLE_CAPACITY: (w.WINTER_PEAKS,),
    c.INTERLINK_OPTIONS: ((w.STATION_ALFS, PRICE_CONTROL_SO_FAR), i.INTERLINKS),
    c.INTERLINK_CHARGES: (c.INTERLINK_OPTIONS, i.INTERLINK_REVENUE, i.INTERLINK_SHARES),
    c.TECHNOLOGY_CHARGES: (
        i.WIDER_TARIFFS,
        w.STATION_ALFS,
        w.TECHNOLOGY_ALFS,
        w.CHARGEABLE_CAPACITY,
    ),
    c.CHARGE_LINES: (c.TECHNOLOGY_CHARGES, c.LOCAL_TARIFFS, c.INTERLINK_CHARGES),
    c.STATION_CHARGES: (c.CHARGE_LINES,),
    c.MONTHLY_INVOICES: (c.CHARGE_LINES,),
    c.RECONCILIATION: (c.MONTHLY_INVOICES, c.STATION_CHARGES),
    c.ADJUSTMENT_COMPARISON: (c.CHARGE_LINES, i.ADJUSTMENT_INPUTS),
    c.METHOD_IMPACT: (c.ADJUSTMENT_COMPARISON,),
    c.FINDINGS: (c.CHARGE_LINES,),
}


def dependencies(table: Table) -> list[dg.AssetDep]:
    deps = []
    for upstream in _UPSTREAM[table]:
        source, mapping = upstream if isinstance(upstream, tuple) else (upstream, None)
        name = source if isinstance(source, str) else source.name
        deps.append(dg.AssetDep(name, partition_mapping=mapping))
    return deps
