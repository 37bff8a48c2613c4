"""The steps from capacities and tariffs to a wider charge."""

from collections.abc import Mapping
from math import fsum

from tnuos_pipeline.domain.kinds import AlfBasis, Category, Method, NotShared
from tnuos_pipeline.domain.money import pounds, total
from tnuos_pipeline.reports import arithmetic
from tnuos_pipeline.reports.arithmetic import Term, lesser, megawatts, number
from tnuos_pipeline.reports.working import CHARGE_NAMES, METHOD_NAMES, StationResults, Step
from tnuos_pipeline.schemas.charges import TECHNOLOGY_CHARGES
from tnuos_pipeline.schemas.inputs import tariff_origin
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.schemas.workings import CHARGEABLE_CAPACITY, TECHNOLOGIES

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


_ORIGINAL_ALFS = {
    AlfBasis.STATION_TEC: "over the station's TEC [A8]",
    AlfBasis.MTPSTEC: "over its MTPSTEC, as the report's Examples 7 and 8 do [FMR]",
}
_NOT_SHARED = {
    NotShared.FORMULA: "Not Shared is charged on MTPSECS, as the annex's formula has it [A8]",
    NotShared.ANNEX_8: "Not Shared is multiplied by EALF again, as the annex's figures are [A8]",
}


def _share(weights: Mapping[str, float], technology: str, tec_mw: float) -> Term:
    whole = fsum(weights.values())
    return number(weights[technology]) / number(whole) * number(tec_mw) if whole else number(0)


def _lines(step: Step, row: Row, tariff: Row, method: Method, not_shared: NotShared) -> None:
    for kind, (capacity, rate, amount) in PARTS.items():
        basis = megawatts(row[capacity])
        if kind == "wider_shared":
            basis = number(row["alf"]) * basis
        elif kind == "wider_not_shared" and row["ealf"] != 1:
            if method is not Method.WACM1:
                basis = number(row["ealf"]) * megawatts(row["mtpstec_mw"])
            elif not_shared is NotShared.ANNEX_8:
                basis = number(row["ealf"]) * basis
        step.charge(CHARGE_NAMES[kind], basis * arithmetic.tariff(tariff[rate]), row[amount])


def _at_year_end(row: Row) -> Row:
    columns = (name for capacity, _, amount in PARTS.values() for name in (capacity, amount))
    return row | {name: row[f"final_{name}"] for name in columns}


def wider_working(
    step: Step,
    charged: list[Row],
    plants: Mapping[str, Row],
    tariff: Row,
    method: Method,
    tec_mw: float,
    final: bool = False,
    not_shared: NotShared = NotShared.FORMULA,
) -> None:
    """`method` is the one in effect: the baseline for a station that is not split."""
    rows = {row["technology"]: _at_year_end(row) if final else row for row in charged}
    cap = {technology: plants[technology]["max_capacity_mw"] for technology in rows}
    at_peak = {t: mw for t, mw in cap.items() if plants[t]["category"] != Category.INTERMITTENT}
    effective = {t: row["ealf"] * cap[t] for t, row in rows.items()}
    for technology, row in rows.items():
        if final and not row["reconciled"]:
            step.say(f"{technology} was not negative, so keeps its initial charge [ours].")
            continue
        step.say(f"{technology}: {_CATEGORY_RULES[plants[technology]['category']]}")
        if method is not Method.BASELINE:
            share = _share(cap, technology, tec_mw)
            step.capacity("MTPSTEC = CAP ÷ ΣCAP × TEC", share, row["mtpstec_mw"], "[FMR]")
        if method is Method.WACM1:
            own = number(cap[technology])
            if technology in at_peak:
                name = "MTPSTECPK = min(its share of TEC among those that pay Peak, CAP)"
                share = lesser(_share(at_peak, technology, tec_mw), own)
                step.capacity(name, share, row["mtpstecpk_mw"], "[A8]")
            step.capacity("E = EALF × CAP", number(row["ealf"]) * own, effective[technology])
            share = lesser(_share(effective, technology, tec_mw), number(effective[technology]))
            step.capacity("MTPSECS = min(E ÷ ΣE × TEC, E)", share, row["mtpsecs_mw"], "[A8]")
        _lines(step, row, tariff, method, not_shared)
    whole = total(row[amount] for row in rows.values() for _, _, amount in PARTS.values())
    step.formula(f"{'Final wider' if final else 'Wider'} charge = {pounds(whole)}")


def station_working(
    step: Step,
    station: StationResults,
    tariff: Row,
    method: Method,
    peaks_mw: Mapping[str, float] | None = None,
) -> None:
    """With each technology's winter peak capacity, it is the working of the final charge."""
    plants = {row["technology"]: row for row in station.all(TECHNOLOGIES)}
    final = peaks_mw is not None
    if peaks_mw is not None:
        plants = {t: row | {"max_capacity_mw": peaks_mw.get(t, 0.0)} for t, row in plants.items()}
    wider_working(
        step,
        station.all(TECHNOLOGY_CHARGES, method=method),
        plants,
        tariff,
        method if station.is_split else Method.BASELINE,
        station.one(CHARGEABLE_CAPACITY)["winter_peak_mw" if final else "tec_mw"],
        final,
        station.settings.wacm1_not_shared,
    )


def _why_billed(station: StationResults) -> str:
    if station.results.manifest.get("method_override"):
        return "was chosen for this run (--method)"
    if station.settings.method:
        return f"is set in tnuos.toml {station.setting('method')}"
    return "is the default for the year [FMR], as no method is set"


def wider_step(station: StationResults, tariff: Row, method: Method) -> Step:
    billed, settings = method is station.results.billed, station.settings
    under = f" under {METHOD_NAMES[method]}" if station.is_split else ""
    step = Step(f"Wider charge{under}" if billed else f"For comparison: the wider charge{under}")
    if billed:
        chosen = f" {station.setting('publication')}" if settings.publication else ""
        step.say(
            f"Tariffs are from {tariff_origin(tariff)}{chosen}. 1 MW is 1,000 kW; each line is "
            "rounded to the penny [ours]."
            + (f" {METHOD_NAMES[method]} {_why_billed(station)}." if station.is_split else "")
        )
    if station.is_split and method is Method.ORIGINAL:
        step.say(
            f"Each technology's ALF is taken {_ORIGINAL_ALFS[settings.original_alf_basis]} "
            f"{station.setting('original_alf_basis')}."
        )
    if station.is_split and method is Method.WACM1:
        step.say(
            "Each tariff part has its own capacity. MTPSTEC is a technology's share of TEC. "
            "MTPSTECPK shares TEC among those that pay Peak. MTPSECS shares it by effective "
            "capacity E, where EALF is the ALF for Conventional Carbon and otherwise 1 [A8]. "
            f"{_NOT_SHARED[settings.wacm1_not_shared]} {station.setting('wacm1_not_shared')}."
        )
    station_working(step, station, tariff, method)
    return step
