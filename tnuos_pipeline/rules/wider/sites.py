"""The wider rules applied to every station in the tables."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import polars as pl

from tnuos_pipeline.domain.kinds import AlfBasis, Category, Method, NegativeScope, Technology
from tnuos_pipeline.rules.wider.methods import (
    Plant,
    Site,
    WiderCharge,
    ZoneTariff,
    at_winter_peaks,
    reconciled_technologies,
    wider_charges,
)
from tnuos_pipeline.schemas import workings
from tnuos_pipeline.schemas.charges import TECHNOLOGY_CHARGES
from tnuos_pipeline.schemas.inputs import WIDER_TARIFFS
from tnuos_pipeline.schemas.table import Row, Tables, row_by, rows_by

PeakCapacities = Mapping[str, Mapping[Technology | None, float]]
SITE_TABLES = (
    workings.FLEET,
    workings.TECHNOLOGIES,
    workings.STATION_ALFS,
    workings.TECHNOLOGY_ALFS,
    WIDER_TARIFFS,
)
_ALFS = ("alf", "station_tec_alf", "scaled_generic_alf")


@dataclass(frozen=True)
class PricedSite:
    """A site with everything that its wider charge rests on, the method aside."""

    site: Site
    tariff: ZoneTariff
    alf_basis: AlfBasis

    def charges(self, method: Method) -> list[WiderCharge]:
        return wider_charges(self.site, self.tariff, method, self.alf_basis)

    def at_tec(self, tec_mw: float) -> "PricedSite":
        return replace(self, site=replace(self.site, tec_mw=tec_mw))


def zone_tariffs(tariffs: pl.DataFrame) -> dict[int, ZoneTariff]:
    return {
        zone: ZoneTariff(*(row[part.name] for part in fields(ZoneTariff)))
        for zone, row in row_by(tariffs, "zone").items()
    }


def priced_sites(tables: Tables, alf_basis: AlfBasis) -> dict[str, PricedSite]:
    mixes = rows_by(tables(workings.TECHNOLOGIES), "station")
    station_alfs = row_by(tables(workings.STATION_ALFS), "station")
    technology_alfs = row_by(tables(workings.TECHNOLOGY_ALFS), "station", "technology")
    tariffs = zone_tariffs(tables(WIDER_TARIFFS))
    sites = {}
    for name, station in row_by(tables(workings.FLEET), "station").items():
        alf, multi = station_alfs[name]["alf"], station["multi_technology"]
        plants = tuple(
            Plant(
                Technology(row["technology"]),
                Category(row["category"]),
                row["max_capacity_mw"],
                *(technology_alfs[name, row["technology"]][key] if multi else alf for key in _ALFS),
            )
            for row in mixes[name]
        )
        main = Technology(station["predominant_technology"])
        site = Site(station["tec_mw"], alf, main, multi, plants)
        sites[name] = PricedSite(site, tariffs[station["zone"]], alf_basis)
    return sites


def has_negative_charge(priced: PricedSite) -> bool:
    methods = Method if priced.site.multi_technology else [Method.BASELINE]
    return any(each.total_gbp < 0 for method in methods for each in priced.charges(method))


def _method_rows(
    priced: PricedSite,
    method: Method,
    peaks: Mapping[Technology | None, float] | None,
    scope: NegativeScope,
) -> list[Row]:
    initial = priced.charges(method)
    reconciled = reconciled_technologies(initial, scope)
    reworked = {}
    if reconciled and peaks:
        winter = replace(priced, site=at_winter_peaks(priced.site, peaks))
        reworked = {each.technology: each for each in winter.charges(method)}
    rows = []
    for each in initial:
        final = reworked.get(each.technology) if each.technology in reconciled else each
        row = vars(each) | {"reconciled": each.technology in reconciled}
        if reworked and peaks:
            row["winter_peak_mw"] = peaks[each.technology if priced.site.is_split(method) else None]
        if final:
            row |= {f"final_{name}": value for name, value in vars(final).items()}
        rows.append(row)
    return rows


def technology_charges(
    sites: Mapping[str, PricedSite], peaks: PeakCapacities, scope: NegativeScope
) -> pl.DataFrame:
    """A final charge that needs a winter not yet known is blank, never zero."""
    rows: list[Row] = []
    for name, priced in sites.items():
        for method in Method:
            if method is Method.BASELINE or priced.site.multi_technology:
                worked = _method_rows(priced, method, peaks.get(name), scope)
            rows += [row | {"station": name, "method": method} for row in worked]
    return TECHNOLOGY_CHARGES.frame(rows)
