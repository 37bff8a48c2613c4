"""The steps from capacities and tariffs to a wider charge."""

from collections.abc import Mapping
from math import fsum

from tnuos_pipeline.domain.kinds import Category, Method
from tnuos_pipeline.domain.money import figure, pounds, total
from tnuos_pipeline.reports.working import CHARGE_NAMES, Step
from tnuos_pipeline.schemas.table import Row

PARTS = {
    "wider_peak": ("mtpstecpk_mw", "peak", "peak_gbp"),
    "wider_shared": ("mtpstec_mw", "year_round_shared", "shared_gbp"),
    "wider_not_shared": ("mtpsecs_mw", "year_round_not_shared", "not_shared_gbp"),
    "wider_adjustment": ("mtpstec_mw", "adjustment", "adjustment_gbp"),
}
_CATEGORY_RULES = {
    Category.CARBON: (
        "Conventional Carbon pays Peak, both Year Round parts times its ALF, and the adjustment "
        "[NESO]."
    ),
    Category.LOW_CARBON: (
        "Conventional Low Carbon pays Peak, Shared times its ALF, Not Shared in full, and the "
        "adjustment [NESO]."
    ),
    Category.INTERMITTENT: (
        "Intermittent plant pays no Peak, Shared times its ALF, Not Shared in full, and the "
        "adjustment [NESO]."
    ),
}


def per_kw(tariff: float) -> str:
    return f"{'-' if tariff < 0 else ''}£{figure(abs(tariff))}/kW"


def _share(weight: float, whole: float, tec_mw: float) -> str:
    return f"{figure(weight)} ÷ {figure(whole)} × {figure(tec_mw)}" if whole else "0"


def wider_working(
    step: Step,
    charged: list[Row],
    plants: Mapping[str, Row],
    tariff: Row,
    method: Method,
    tec_mw: float,
    final: bool = False,
) -> None:
    """`method` is the one in effect: the baseline for a station that is not split."""
    prefix = "final_" if final else ""
    cap = {
        row["technology"]: row["winter_peak_mw"]
        if final
        else plants[row["technology"]]["max_capacity_mw"]
        for row in charged
    }
    at_peak = {t: mw for t, mw in cap.items() if plants[t]["category"] != Category.INTERMITTENT}
    effective = {row["technology"]: row["ealf"] * cap[row["technology"]] for row in charged}
    for row in charged:
        technology = row["technology"]
        if final and not row["reconciled"]:
            step.say(f"{technology} was not negative, so keeps its initial charge [ours].")
            continue
        mw = {name: figure(row[prefix + name]) for name, _, _ in PARTS.values()}
        step.say(f"{technology}: {_CATEGORY_RULES[plants[technology]['category']]}")
        if method is not Method.BASELINE:
            share = _share(cap[technology], fsum(cap.values()), tec_mw)
            step.formula(f"MTPSTEC = CAP ÷ ΣCAP × TEC = {share} = {mw['mtpstec_mw']} MW [FMR]")
        if method is Method.WACM1:
            if technology in at_peak:
                share = _share(cap[technology], fsum(at_peak.values()), tec_mw)
                step.formula(
                    f"MTPSTECPK = min(its share of TEC among those that pay Peak, CAP) = "
                    f"min({share}, {figure(cap[technology])}) = {mw['mtpstecpk_mw']} MW [A8]"
                )
            own = effective[technology]
            step.formula(
                f"E = EALF × CAP = {figure(row['ealf'])} × {figure(cap[technology])} = "
                f"{figure(own)} MW"
            )
            step.formula(
                "MTPSECS = min(E ÷ ΣE × TEC, E) = "
                f"min({_share(own, fsum(effective.values()), tec_mw)}, "
                f"{figure(own)}) = {mw['mtpsecs_mw']} MW [A8]"
            )
        for kind, (capacity, rate, amount) in PARTS.items():
            basis = f"{mw[capacity]} MW"
            if kind == "wider_shared":
                basis = f"{figure(row['alf'])} × {basis}"
            elif kind == "wider_not_shared" and method is not Method.WACM1 and row["ealf"] != 1:
                basis = f"{figure(row['ealf'])} × {mw['mtpstec_mw']} MW"
            step.formula(
                f"{CHARGE_NAMES[kind]} = {basis} × {per_kw(tariff[rate])} = "
                f"{pounds(row[prefix + amount])}"
            )
    whole = total(row[prefix + amount] for row in charged for _, _, amount in PARTS.values())
    step.formula(f"{'Final wider' if final else 'Wider'} charge = {pounds(whole)}")
