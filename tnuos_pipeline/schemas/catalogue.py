"""Which tables a run writes to its results."""

from tnuos_pipeline.schemas import charges, inputs, workings

RESULT_TABLES = (
    charges.STATION_CHARGES,
    charges.TECHNOLOGY_CHARGES,
    charges.CHARGE_LINES,
    charges.MONTHLY_INVOICES,
    charges.RECONCILIATION,
    charges.LOCAL_TARIFFS,
    charges.OFTO_TARIFFS,
    charges.INTERLINK_CHARGES,
    charges.INTERLINK_OPTIONS,
    charges.ADJUSTMENT_COMPARISON,
    charges.METHOD_IMPACT,
    workings.FLEET,
    workings.TECHNOLOGIES,
    workings.NOT_LIABLE,
    workings.TEC_PERIODS,
    workings.LOAD_FACTORS,
    workings.STATION_ALFS,
    workings.TECHNOLOGY_ALFS,
    workings.UNIT_ALFS,
    workings.FLEET_GENERIC_ALFS,
    workings.WINTER_PEAKS,
    workings.CHARGEABLE_CAPACITY,
    inputs.WIDER_TARIFFS,
    charges.FINDINGS,
)
