"""The adjustment tariff that each method would need. A comparison: bills use the published one."""

from math import fsum

import polars as pl

from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.money import charge, to_penny, total
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.schemas.charges import ADJUSTMENT_COMPARISON, METHOD_IMPACT
from tnuos_pipeline.schemas.stage import Made, Step, stage
from tnuos_pipeline.schemas.table import Row, rows_by

_MWH_PER_TWH = 1e6
_KW_PER_GW = 1e6
_MW_PER_GW = 1e3
_LOCATIONAL = ("peak_gbp", "shared_gbp", "not_shared_gbp")


def revenue_cap_gbp(given: Row, limit_eur_per_mwh: float) -> float:
    """[NESO, sheet T23]"""
    euros = given["output_twh"] * _MWH_PER_TWH * limit_eur_per_mwh
    return float(euros * (1 - given["error_margin"]) / given["eur_per_gbp"])


def adjustment_tariff(cap_gbp: float, revenue_gbp: float, charging_base_gw: float) -> float:
    """Never positive: the limit is a ceiling, not a target [NESO]."""
    return min(0.0, (cap_gbp - revenue_gbp) / (charging_base_gw * _KW_PER_GW))


def compare_methods(
    inputs: pl.DataFrame, wider: pl.DataFrame, fleet: pl.DataFrame, parameters: Parameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`adjustment_comparison` and `method_impact`; both are empty without the inputs."""
    if inputs.is_empty() or fleet.is_empty():
        return ADJUSTMENT_COMPARISON.frame(), METHOD_IMPACT.frame()
    given = inputs.row(0, named=True)
    tec_mw = dict(fleet.select("station", "tec_mw").iter_rows())
    locational = {
        key: total(row[part] for row in rows for part in _LOCATIONAL)
        for key, rows in rows_by(wider, "station", "method").items()
    }
    own = {method: total(locational[name, method] for name in tec_mw) for method in Method}
    # Stations outside this fleet are taken to pay the same under every method.
    stated = given["wider_revenue_gbp"]
    others = 0.0 if stated is None else stated - own[Method(given["revenue_method"])]
    base_gw = given["charging_base_gw"] or fsum(tec_mw.values()) / _MW_PER_GW
    cap, local = (
        revenue_cap_gbp(given, parameters.generation_limit_eur_per_mwh),
        given["pre_existing_local_gbp"],
    )
    tariffs = {m: adjustment_tariff(cap, own[m] + others + local, base_gw) for m in Method}
    comparison = [
        {
            "method": method,
            "cap_gbp": to_penny(cap),
            "wider_revenue_gbp": to_penny(own[method] + others),
            "pre_existing_local_gbp": to_penny(local),
            "charging_base_gw": base_gw,
            "adjustment_gbp_per_kw": tariffs[method],
        }
        for method in Method
    ]
    impact = []
    for name, mw in tec_mw.items():
        adjustment = {method: charge(mw, tariffs[method]) for method in Method}
        whole = {m: total([locational[name, m], adjustment[m]]) for m in Method}
        impact += [
            {
                "station": name,
                "method": method,
                "locational_gbp": locational[name, method],
                "adjustment_gbp": adjustment[method],
                "wider_gbp": whole[method],
                "change_from_baseline_gbp": total([whole[method], -whole[Method.BASELINE]]),
            }
            for method in Method
        ]
    return ADJUSTMENT_COMPARISON.frame(comparison), METHOD_IMPACT.frame(impact)


@stage(Step.BILLS, ADJUSTMENT_COMPARISON, METHOD_IMPACT)
def reset_adjustment(
    adjustment_inputs: pl.DataFrame,
    technology_charges: pl.DataFrame,
    fleet: pl.DataFrame,
    parameters: Parameters,
) -> Made:
    return compare_methods(adjustment_inputs, technology_charges, fleet, parameters)
