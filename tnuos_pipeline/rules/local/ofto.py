"""Offshore local tariffs derived from an OFTO's revenue and costs [242 Annex 4]."""

from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault, place_of
from tnuos_pipeline.domain.money import KW_PER_MW, six_places
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.tec import highest_tec
from tnuos_pipeline.schemas.charges import OFTO_TARIFFS
from tnuos_pipeline.schemas.table import Row, row_by, rows_by

_SUBSTATION_PARTS = ("transformer", "switchgear", "platform")
_COSTS = ("circuit", *_SUBSTATION_PARTS, "other")


def fixing_year(first_year: str, parameters: Parameters) -> ChargingYear:
    """An asset's first year within the price control."""
    return max(ChargingYear.parse(first_year), parameters.price_control_start)


def _security_factor(assets: Row, tec_mw: float, parameters: Parameters) -> float:
    if assets["circuits"] == 1:
        return 1.0
    if not assets["export_capacity_mw"] or not tec_mw:
        raise fault(
            "With two or more circuits, the security factor needs an export capacity and some "
            "TEC in the OFTO's first year of the price control.",
            "Give export_capacity_mw, and check first_year against the station's TEC.",
            **place_of(assets),
        )
    return float(min(assets["export_capacity_mw"] / tec_mw, parameters.security_factor_cap))


def _derive(assets: Row, first_gbp: float, now_gbp: float, factor: float) -> Row:
    capital = fsum(assets[f"{part}_cost_gbp"] for part in _COSTS)
    if not capital or not first_gbp:
        raise fault(
            "Its capital costs, or its revenue in the first year of the price control, are zero.",
            "Give the real figures, or its tariffs in offshore_tariffs.",
            **place_of(assets),
        )

    def per_kw(part: str, rating: str) -> float:
        return float(first_gbp * assets[f"{part}_cost_gbp"] / capital / assets[rating] / KW_PER_MW)

    substation = fsum(per_kw(part, f"{part}_rating_mva") for part in _SUBSTATION_PARTS)
    first = {
        "substation_gbp_per_kw": substation - assets["civils_discount_gbp_per_kw"],
        "circuit_gbp_per_kw": factor * per_kw("circuit", "circuit_rating_mw"),
        "etuos_gbp_per_kw": assets["etuos_gbp_per_kw"] or 0.0,
    }
    # Later years of the price control follow the revenue [NESO, in outline].
    index = now_gbp / first_gbp
    return {name: six_places(value * index) for name, value in first.items()} | {
        "offshore_generator": assets["offshore_generator"],
        "fixing_revenue_gbp": first_gbp,
        "revenue_index": index,
        "security_factor": factor,
    }


def ofto_tariffs(
    assets: pl.DataFrame,
    revenue: pl.DataFrame,
    stations: pl.DataFrame,
    periods: pl.DataFrame,
    parameters: Parameters,
    found: Findings,
) -> pl.DataFrame:
    revenues, held = (
        row_by(revenue, "offshore_generator", "charging_year"),
        rows_by(periods, "station"),
    )
    users: dict[str, list[str]] = {}
    for station, generator in stations.select("station", "offshore_generator").drop_nulls().rows():
        users.setdefault(name_key(generator), []).append(station)

    def tec_mw(generator: str, year: ChargingYear) -> float:
        served = users.get(name_key(generator), [])
        return fsum(highest_tec(held.get(s, []), year.first_day, year.last_day) for s in served)

    rows = []
    for row in assets.iter_rows(named=True):
        name, fixed = row["offshore_generator"], fixing_year(row["first_year"], parameters)
        if name_key(name) not in users:
            found.warn(
                "ofto_unused",
                f"No station has {name!r} as its offshore_generator.",
                **place_of(row),
            )
        if fixed > parameters.year or not tec_mw(name, parameters.year):
            continue
        years = (fixed, parameters.year)
        if missing := sorted({str(year) for year in years if (name, str(year)) not in revenues}):
            found.error(
                f"{name!r} has no OFTO revenue for {' or '.join(missing)}.",
                "Add it to ofto_revenue.",
                **place_of(row),
            )
            continue
        with found.collecting():
            first_gbp, now_gbp = (revenues[name, str(year)]["revenue_gbp"] for year in years)
            factor = _security_factor(row, tec_mw(name, fixed), parameters)
            rows.append(_derive(row, first_gbp, now_gbp, factor) | {"fixing_year": fixed})
    return OFTO_TARIFFS.frame(rows)
