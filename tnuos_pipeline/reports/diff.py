"""Why each station's initial charge moved between two sets of results."""

from dataclasses import dataclass, replace

import polars as pl

from tnuos_pipeline.domain.kinds import Charge, Method
from tnuos_pipeline.domain.money import charge, total
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.reports.working import StationRows, site_tables
from tnuos_pipeline.rules.wider.sites import PricedSite, priced_sites
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.charges import CHARGE_LINES, STATION_CHARGES
from tnuos_pipeline.schemas.table import Row, Table, row_by
from tnuos_pipeline.store.results import Results

CAUSES = {
    "tec_gbp": ("TEC", "TEC, short-term capacity and the mix of technologies"),
    "alf_gbp": ("ALF", "Load factors"),
    "tariff_gbp": ("Tariff", "Wider, local and interlink tariffs, and any change of zone"),
    "method_gbp": ("Method", "The billed method and its ALF basis"),
    "came_or_went_gbp": ("Came or went", "A station, or a charge that is known on one side only"),
}
CHANGES = Table(
    "changes",
    "One row for each station in either set of results.",
    (
        c.STATION,
        c.text("status", "stayed, came or went"),
        c.money("before_gbp", "Initial charges in the first"),
        *(c.money(name, description) for name, (_, description) in CAUSES.items()),
        c.money("change_gbp", "The sum of the causes"),
        c.money("after_gbp", "Initial charges in the second"),
    ),
    key=("station",),
)


@dataclass(frozen=True)
class _Side:
    name: str
    total_gbp: float
    wider_gbp: float
    priced: PricedSite
    method: Method
    lines: dict[tuple[str, str], Row]


def _sides(results: Results) -> dict[str, _Side]:
    sites, rows = priced_sites(site_tables(results)), StationRows(results)
    return {
        name_key(name): _Side(
            name,
            bill["total_initial_gbp"],
            bill["wider_initial_gbp"],
            sites[name],
            results.billed,
            {
                (line["kind"], name_key(line["item"] or "")): line
                for line in rows.all(CHARGE_LINES, name, billed=True)
                if Charge(line["kind"]).group != "wider"
            },
        )
        for name, bill in row_by(results(STATION_CHARGES).filter("billed"), "station").items()
    }


def _wider_causes(before: _Side, after: _Side) -> dict[str, list[float]]:
    """One thing is changed at a time, in a fixed order, so the steps add up exactly."""
    old, new = before.priced, after.priced
    old_plants = {plant.technology: plant for plant in old.site.plants}
    # New capacities with old ALFs. A technology with no ALF of its own before takes its new one.
    plants = tuple(
        replace(
            old_plants[plant.technology],
            max_capacity_mw=plant.max_capacity_mw,
            category=plant.category,
        )
        if old.site.multi_technology and plant.technology in old_plants
        else plant
        for plant in new.site.plants
    )
    resized = replace(old, site=replace(new.site, alf=old.site.alf, plants=plants))
    between = (resized, replace(old, site=new.site), replace(new, reading=old.reading))
    amounts = [
        before.wider_gbp,
        *(total(each.total_gbp for each in priced.charges(before.method)) for priced in between),
        after.wider_gbp,
    ]
    return {cause: [amounts[n + 1], -amounts[n]] for n, cause in enumerate(list(CAUSES)[:4])}


def _causes(before: _Side, after: _Side) -> dict[str, float]:
    parts = _wider_causes(before, after) | {"came_or_went_gbp": []}
    for key in before.lines.keys() | after.lines.keys():
        old, new = before.lines.get(key), after.lines.get(key)
        was, now = ((line and line["initial_gbp"]) or 0.0 for line in (old, new))
        short_term = Charge(key[0]).group == "short_term"
        if any(line and line["initial_gbp"] is None for line in (old, new)):
            parts["came_or_went_gbp"] += [now, -was]
        elif not old or not new:
            parts["tec_gbp" if short_term else "came_or_went_gbp"] += [now, -was]
        else:
            resized = charge(new["capacity_mw"], old["tariff_gbp_per_kw"])
            parts["tec_gbp"] += [resized, -was]
            parts["tariff_gbp"] += [now, -resized]
    return {cause: total(amounts) for cause, amounts in parts.items()}


def compare(first: Results, second: Results) -> pl.DataFrame:
    """Largest change first."""
    befores, afters = _sides(first), _sides(second)
    rows = []
    for key, side in sorted((befores | afters).items()):
        before, after = befores.get(key), afters.get(key)
        was, now = (each.total_gbp if each else 0.0 for each in (before, after))
        change = total([now, -was])
        causes = (
            _causes(before, after)
            if before and after
            else dict.fromkeys(CAUSES, 0.0) | {"came_or_went_gbp": change}
        )
        status = "stayed" if before and after else "came" if after else "went"
        rows.append(
            {
                "station": side.name,
                "status": status,
                "before_gbp": was,
                "change_gbp": change,
                "after_gbp": now,
                **causes,
            }
        )
    return CHANGES.frame(rows).sort(
        pl.col("change_gbp").abs(), descending=True, maintain_order=True
    )
