"""Why each station's charge moved between two sets of results."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from tnuos_pipeline.domain.kinds import InterlinkOption
from tnuos_pipeline.domain.money import KW_PER_MW, total
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.reports.diff_bills import Bill, LineKey, Side, sides_of
from tnuos_pipeline.reports.diff_histories import before_output_moves, before_readings_move
from tnuos_pipeline.reports.working import as_set, settings_in_force
from tnuos_pipeline.rules.load_factors.derived import Generics, StationHistory
from tnuos_pipeline.rules.wider.methods import Site
from tnuos_pipeline.rules.wider.sites import site_from_history
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.charges import INTERLINK_CHARGES, INTERLINK_OPTIONS
from tnuos_pipeline.schemas.table import Row, Table
from tnuos_pipeline.store.results import Results

CAUSES = {
    "tec_gbp": ("TEC", "TEC, short-term capacity and the mix of technologies"),
    "alf_gbp": ("ALF", "Output, and given and generic ALFs"),
    "tariff_gbp": ("Tariff", "Wider, local and interlink tariffs, and any change of zone"),
    "method_gbp": ("Method", "The billed method, and every other reading"),
    "came_or_went_gbp": ("Came or went", "A station, or a charge that is known on one side only"),
}
_PEAKS = "winter_peaks_gbp"
FINAL_CAUSES = CAUSES | {_PEAKS: ("Winter peaks", "Metered winter peaks; 0 for initial charges")}
CHANGES = Table(
    "changes",
    "One row for each station in either set of results. An amount that rests on a final charge "
    "not yet known is blank.",
    (
        c.STATION,
        c.text("status", "stayed, came or went"),
        c.money("before_gbp", "Charges in the first").or_blank,
        *(c.money(name, description).or_blank for name, (_, description) in CAUSES.items()),
        c.money("change_gbp", "The sum of the causes").or_blank,
        c.money("after_gbp", "Charges in the second").or_blank,
        c.money(_PEAKS, FINAL_CAUSES[_PEAKS][1]).or_blank,
    ),
    key=("station",),
)
_INTERLINK_READINGS = ("interlink_option", "interlink_firm_weight", "interlink_grouping")
_READINGS = (
    "method",
    "original_alf_basis",
    "output_basis",
    "technology_history",
    "short_term_in_alf",
    "part_years",
    "wacm1_not_shared",
    "negative_trigger",
    "negative_scope",
    *_INTERLINK_READINGS,
)


def readings_changed(first: Results, second: Results) -> list[str]:
    was, now = settings_in_force(first), settings_in_force(second)
    return [
        f"{name} from {as_set(was.get(name))} to {as_set(now.get(name))}"
        for name in _READINGS
        if was.get(name) != now.get(name)
    ]


def _site(after: Side, history: StationHistory, generics: Generics) -> Site:
    """On the new TEC and mix. Where that history cannot give its ALFs, the new ones stand."""
    new = after.bill.priced.site
    categories = {plant.technology: plant.category for plant in new.plants}
    site = site_from_history(after.source.mix, history, generics, categories)
    return site if site and site.multi_technology == new.multi_technology else new


def _sites_between(before: Side, after: Side) -> tuple[Site, Site]:
    """After the change of TEC and mix, and then after that of output."""
    old, new, site = before.source, after.source, after.bill.priced.site
    if before.bill.priced.site == site:
        return site, site
    history = before_readings_move(old, new)
    measured = site if history == new.history else _site(after, history, new.generics)
    return _site(after, *before_output_moves(old, new)), measured


def _regrouped(before: Side, after: Side) -> set[LineKey]:
    """The interlinks that it shares on one side only because they are pooled there."""
    old, new = before.source.station.results, after.source.station.results
    if old.settings.interlink_grouping == new.settings.interlink_grouping:
        return set()
    was, now = (set(map(name_key, each(INTERLINK_CHARGES)["interlink"])) for each in (old, new))
    one_sided = before.bill.tariffs.keys() ^ after.bill.tariffs.keys()
    return {key for key in one_sided if key[1] in was & now}


def _under_old_readings(link: Row, before: Side, after: Side) -> float | None:
    """An interlink's new tariff on the share that the old readings give, where that is known."""
    old, new = before.source.settings, after.source.settings
    options = after.source.station.all(INTERLINK_OPTIONS, interlink=link["interlink"])
    regrouped = old.interlink_grouping != new.interlink_grouping
    # The other grouping has rows of its own only where it makes other groups.
    row = next((r for r in options if r["in_use"] != regrouped), next(iter(options), None))
    reweighted = old.interlink_firm_weight != new.interlink_firm_weight
    if not row or (old.interlink_option is InterlinkOption.WEIGHTED and reweighted):
        return None
    share = row[f"share_{old.interlink_option}"]
    if share is None or not link["initial_tec_mw"]:
        return None
    return float(share * link["revenue_gbp"] / (link["initial_tec_mw"] * KW_PER_MW))


def _repriced(before: Side, after: Side, kept: dict[LineKey, float]) -> dict[LineKey, float]:
    """The new tariffs of the lines that it had, under the old readings."""
    tariffs = {key: after.bill.tariffs.get(key, rate) for key, rate in kept.items()}
    old, new = before.source.settings, after.source.settings
    if all(getattr(old, name) == getattr(new, name) for name in _INTERLINK_READINGS):
        return tariffs
    for link in after.source.station.all(INTERLINK_CHARGES):
        key = "interlink", name_key(link["interlink"])
        if key in kept and link["basis"].startswith("option"):
            rate = _under_old_readings(link, before, after)
            tariffs[key] = kept[key] if rate is None else rate
    return tariffs


def _steps(before: Side, after: Side) -> Iterator[tuple[str, Bill]]:
    """One thing is changed at a time, in a fixed order, so the causes add up exactly."""
    old, new = before.bill, after.bill
    staying = (old.tariffs.keys() & new.tariffs.keys()) | _regrouped(before, after)
    kept = {key: rate for key, rate in old.tariffs.items() if key in staying}
    short_term = old.short_term_mw is not None and new.short_term_mw is not None
    resized, measured = _sites_between(before, after)

    bill = replace(old, tariffs=kept, short_term_mw=old.short_term_mw if short_term else None)
    yield "came_or_went_gbp", bill
    bill = replace(
        bill,
        priced=replace(old.priced, site=resized),
        short_term_mw=new.short_term_mw if short_term else None,
        # The new peaks serve where there were none, as for a technology that has joined.
        peaks={**(new.peaks or {}), **(old.peaks or {})} or None,
    )
    yield "tec_gbp", bill
    bill = replace(bill, priced=replace(old.priced, site=measured))
    yield "alf_gbp", bill
    priced = replace(bill.priced, tariff=new.priced.tariff)
    bill = replace(bill, priced=priced, tariffs=_repriced(before, after, kept))
    yield "tariff_gbp", bill
    tariffs = {key: rate for key, rate in new.tariffs.items() if key in staying}
    bill = replace(new, tariffs=tariffs, short_term_mw=bill.short_term_mw, peaks=bill.peaks)
    yield "method_gbp", bill
    yield _PEAKS, replace(bill, peaks=new.peaks)


def _causes(before: Side, after: Side, was_gbp: float, now_gbp: float) -> dict[str, float]:
    causes, so_far = dict.fromkeys(FINAL_CAUSES, 0.0), was_gbp
    for cause, bill in _steps(before, after):
        gbp = now_gbp if bill == after.bill else was_gbp if bill == before.bill else bill.gbp
        causes[cause], so_far = total([gbp, -so_far]), gbp
    return causes | {"came_or_went_gbp": total([causes["came_or_went_gbp"], now_gbp, -so_far])}


def _row(before: Side | None, after: Side | None) -> Row:
    was, now = (each.gbp if each else 0.0 for each in (before, after))
    status = "stayed" if before and after else "came" if after else "went"
    row: Row = {"status": status, "before_gbp": was, "after_gbp": now}
    if was is None or now is None:
        return row
    row["change_gbp"] = total([now, -was])
    if before and after:
        return row | _causes(before, after, was, now)
    return row | dict.fromkeys(FINAL_CAUSES, 0.0) | {"came_or_went_gbp": row["change_gbp"]}


def compare(first: Results, second: Results, final: bool = False) -> pl.DataFrame:
    """Initial charges, or final ones. Largest change first, and those not known last."""
    befores, afters = sides_of(first, final), sides_of(second, final)
    rows = (
        _row(befores.get(key), afters.get(key)) | {"station": side.source.station.name}
        for key, side in sorted((befores | afters).items())
    )
    return CHANGES.frame(rows).sort(
        pl.col("change_gbp").abs(), descending=True, nulls_last=True, maintain_order=True
    )
