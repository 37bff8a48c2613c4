"""The method's own identities. Each check returns the names of whatever breaks it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.domain.kinds import Level
from tnuos_pipeline.schemas import billing, charges, histories, workings
from tnuos_pipeline.schemas.table import Table, Tables

_NOISE = 1e-6
_UNDER_A_PENNY = 0.004


@dataclass(frozen=True)
class Identity:
    name: str
    description: str
    breaches: Callable[[Tables], list[str]]


def _unequal(
    parts: pl.DataFrame, wholes: pl.DataFrame, keys: list[str], tolerance: float
) -> list[str]:
    """Keys for which the `part` column does not sum to the `whole` column."""
    sums = parts.group_by(keys).agg(pl.col("part").sum())
    both = wholes.join(sums, on=keys, how="left")
    broken = both.filter((pl.col("part").fill_null(0) - pl.col("whole")).abs() > tolerance)
    return sorted(set(broken[keys[0]]))


def _mtpstec(tables: Tables) -> list[str]:
    parts = tables(charges.TECHNOLOGY_CHARGES).rename({"mtpstec_mw": "part"})
    wholes = tables(workings.FLEET).select("station", whole="tec_mw")
    methods = parts.select("method").unique()
    return _unequal(parts, wholes.join(methods, how="cross"), ["station", "method"], _NOISE)


def _energy(tables: Tables) -> list[str]:
    """Not where `output_basis = "station"` has let one unit's import offset another's export."""
    factors = tables(workings.LOAD_FACTORS).with_columns(part="energy_mwh")
    stations, technologies, units = (factors.filter(pl.col("level") == level) for level in Level)
    keys = ["station", "data_year"]
    netted = tables(histories.YEARLY_OUTPUT).filter("netted")
    stations = stations.join(netted, on=keys, how="anti")
    split = stations.join(technologies, on="station", how="semi")
    metered_apart = pl.col("energy_mwh") - pl.col("shared_meter_mwh")
    return sorted(
        {
            *_unequal(technologies, split.select(*keys, whole=metered_apart), keys, 1e-3),
            *_unequal(units, stations.select(*keys, whole="energy_mwh"), keys, 1e-3),
        }
    )


def _shares(tables: Tables) -> list[str]:
    parts = tables(charges.INTERLINK_CHARGES).rename({"share": "part"})
    wholes = parts.select("interlink").unique().with_columns(whole=pl.lit(1.0))
    return _unequal(parts, wholes, ["interlink"], 1e-9)


def _line_totals(tables: Tables) -> list[str]:
    parts = tables(charges.CHARGE_LINES).rename({"initial_gbp": "part"})
    wholes = tables(charges.STATION_CHARGES).rename({"total_initial_gbp": "whole"})
    return _unequal(parts, wholes, ["station", "method"], _UNDER_A_PENNY)


def _invoices(tables: Tables) -> list[str]:
    parts = tables(billing.MONTHLY_INVOICES).with_columns(
        # What is really billed in March may miss the total, and the year-end balance settles that.
        part=pl.when(pl.col("months_remaining") == 1)
        .then("calculated_gbp")
        .otherwise("invoice_gbp")
    )
    wholes = tables(charges.STATION_CHARGES).filter("billed").rename({"total_initial_gbp": "whole"})
    return _unequal(parts, wholes, ["station"], _UNDER_A_PENNY)


IDENTITIES: Mapping[Table, Identity] = {
    charges.TECHNOLOGY_CHARGES: Identity(
        "mtpstec_sums_to_tec", "Each station's MTPSTECs sum to its TEC.", _mtpstec
    ),
    workings.LOAD_FACTORS: Identity(
        "energy_sums_to_station", "Technologies' and units' energy sums to the station's.", _energy
    ),
    charges.INTERLINK_CHARGES: Identity(
        "shares_sum_to_one", "Each interlink's shares sum to 1.", _shares
    ),
    charges.STATION_CHARGES: Identity(
        "totals_are_sums_of_lines", "Each total is the sum of its charge lines.", _line_totals
    ),
    billing.MONTHLY_INVOICES: Identity(
        "invoices_sum_to_liability", "Twelve invoices sum to the initial charge.", _invoices
    ),
}
