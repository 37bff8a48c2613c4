"""Which wider charges are reworked on winter peaks, and what each comes to in the end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from tnuos_pipeline.domain.kinds import Method, NegativeScope, NegativeTrigger, Technology
from tnuos_pipeline.domain.money import total
from tnuos_pipeline.rules.negative_tariffs.peaks import Peaks, peak_capacities
from tnuos_pipeline.rules.wider.methods import Site, WiderCharge
from tnuos_pipeline.rules.wider.sites import PricedSite, SiteTables, priced_sites
from tnuos_pipeline.schemas.charges import TECHNOLOGY_CHARGES
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row


@dataclass(frozen=True)
class NegativeReading:
    negative_trigger: NegativeTrigger = NegativeTrigger.TECHNOLOGY
    negative_scope: NegativeScope = NegativeScope.STATION


def reconciled_technologies(
    initial: Sequence[WiderCharge], reading: NegativeReading
) -> set[Technology]:
    """Those whose final charge rests on winter peaks. The trigger is a negative total [ours]."""
    negative = {each.technology for each in initial if each.total_gbp < 0}
    on_whole = reading.negative_trigger is NegativeTrigger.STATION
    if not negative or (on_whole and total(each.total_gbp for each in initial) >= 0):
        return set()
    if reading.negative_scope is NegativeScope.STATION:
        return {each.technology for each in initial}
    return negative


def _methods(site: Site) -> list[Method]:
    """Those that can differ."""
    return list(Method) if site.multi_technology else [Method.BASELINE]


def is_reconciled(priced: PricedSite, reading: NegativeReading) -> bool:
    """Under any method, as a run works out all three."""
    return any(reconciled_technologies(priced.charges(m), reading) for m in _methods(priced.site))


def at_winter_peaks(site: Site, peaks: Peaks) -> Site:
    """TEC and each CAP give way to winter peak capacity [FMR]; ALFs stay as they were [ours]."""
    plants = site.plants
    if site.multi_technology:
        plants = tuple(replace(p, max_capacity_mw=peaks.of(p.technology)) for p in plants)
    return replace(site, tec_mw=peaks.station_mw, plants=plants)


def method_rows(
    priced: PricedSite, method: Method, peaks: Peaks | None, reading: NegativeReading
) -> list[Row]:
    """A final charge that needs a winter not yet known is blank, never zero."""
    initial = priced.charges(method)
    reconciled = reconciled_technologies(initial, reading)
    reworked = {}
    if reconciled and peaks:
        winter = replace(priced, site=at_winter_peaks(priced.site, peaks))
        reworked = {each.technology: each for each in winter.charges(method)}
    rows = []
    for each in initial:
        final = reworked.get(each.technology) if each.technology in reconciled else each
        row = vars(each) | {"reconciled": each.technology in reconciled}
        if reconciled and peaks:
            split = priced.site.is_split(method)
            row["winter_peak_mw"] = peaks.of(each.technology) if split else peaks.station_mw
        if final:
            row |= {f"final_{name}": value for name, value in vars(final).items()}
        rows.append(row)
    return rows


def technology_charges(
    sites: Mapping[str, PricedSite], peaks: Mapping[str, Peaks], reading: NegativeReading
) -> pl.DataFrame:
    rows: list[Row] = []
    for name, priced in sites.items():
        worked = {
            m: method_rows(priced, m, peaks.get(name), reading) for m in _methods(priced.site)
        }
        rows += [
            row | {"station": name, "method": method}
            for method in Method
            for row in worked.get(method, worked[Method.BASELINE])
        ]
    return TECHNOLOGY_CHARGES.frame(rows)


@stage(Step.BILLS, TECHNOLOGY_CHARGES)
def charge_technologies(
    sites: SiteTables,
    winter_peaks: pl.DataFrame,
    chargeable_capacity: pl.DataFrame,
    reading: NegativeReading,
) -> pl.DataFrame:
    peaks = peak_capacities(winter_peaks, chargeable_capacity)
    return technology_charges(priced_sites(sites), peaks, reading)
