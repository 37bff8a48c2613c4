"""Each station as a site, with its zone's tariffs: all that a wider charge rests on."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.kinds import (
    AlfBasis,
    Category,
    Method,
    NotShared,
    Publication,
    Technology,
)
from tnuos_pipeline.domain.money import total
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.load_factors.derived import (
    ChargedMix,
    Generics,
    StationHistory,
    mixes_of,
    station_alf,
    technology_alf,
)
from tnuos_pipeline.rules.wider.methods import Plant, Site, WiderCharge, ZoneTariff, wider_charges
from tnuos_pipeline.schemas.charges import STATION_TARIFFS
from tnuos_pipeline.schemas.records import records_by
from tnuos_pipeline.schemas.stage import Step, stage

TechnologyAlfs = tuple[float, float, float]
"""Over MTPSTEC, over the station's TEC, and with its generic part scaled."""


@dataclass(frozen=True)
class WiderReading:
    original_alf_basis: AlfBasis = AlfBasis.STATION_TEC
    wacm1_not_shared: NotShared = NotShared.FORMULA


@dataclass(frozen=True)
class PricedSite:
    site: Site
    tariff: ZoneTariff
    reading: WiderReading

    def charges(self, method: Method) -> list[WiderCharge]:
        basis, not_shared = self.reading.original_alf_basis, self.reading.wacm1_not_shared
        return wider_charges(self.site, self.tariff, method, basis, not_shared)

    def total_gbp(self, method: Method) -> float:
        return total(each.total_gbp for each in self.charges(method))


@dataclass(frozen=True)
class SiteTables:
    fleet: pl.DataFrame
    technologies: pl.DataFrame
    station_alfs: pl.DataFrame
    technology_alfs: pl.DataFrame
    station_tariffs: pl.DataFrame
    """Any table with each zone's tariffs will do."""
    reading: WiderReading


def _site(
    mix: ChargedMix,
    alf: float,
    alfs: Mapping[Technology, TechnologyAlfs],
    categories: Mapping[Technology, Category],
) -> Site:
    """It is split only if each technology has ALFs of its own."""
    split = mix.multi_technology and alfs.keys() >= mix.capacity_mw.keys()
    plants = tuple(
        Plant(technology, categories[technology], mw, *(alfs[technology] if split else [alf] * 3))
        for technology, mw in mix.capacity_mw.items()
    )
    return Site(mix.tec_mw, alf, mix.predominant, split, plants)


def site_from_history(
    mix: ChargedMix,
    history: StationHistory,
    generics: Generics,
    categories: Mapping[Technology, Category],
) -> Site | None:
    """The site on any TEC and mix. None if the station's ALF cannot be worked out on them."""
    alfs = {}
    for technology in mix.capacity_mw:
        own = technology_alf(history.of(technology), technology, mix, generics)
        if own.alf is not None:
            alfs[technology] = own.alf, own.station_tec_alf or 0.0, own.scaled_generic_alf or 0.0
    alf = station_alf(history, mix, generics).alf
    return None if alf is None else _site(mix, alf, alfs, categories)


def zone_tariffs(tariffs: pl.DataFrame) -> dict[int, ZoneTariff]:
    return {zone: rows[0] for zone, rows in records_by(tariffs, ZoneTariff, "zone").items()}


def priced_sites(tables: SiteTables) -> dict[str, PricedSite]:
    tariffs = zone_tariffs(tables.station_tariffs)
    zones = dict(tables.fleet.select("station", "zone").iter_rows())
    station_alfs = dict(tables.station_alfs.select("station", "alf").iter_rows())
    categories = {
        Technology(technology): Category(category)
        for technology, category in tables.technologies.select("technology", "category").iter_rows()
    }
    alfs: dict[str, dict[Technology, TechnologyAlfs]] = {name: {} for name in zones}
    columns = "station", "technology", "alf", "station_tec_alf", "scaled_generic_alf"
    for name, technology, *three in tables.technology_alfs.select(columns).iter_rows():
        alfs[name][Technology(technology)] = tuple(three)
    return {
        name: PricedSite(
            _site(mix, station_alfs[name], alfs[name], categories),
            tariffs[zones[name]],
            tables.reading,
        )
        for name, mix in mixes_of(tables.fleet, tables.technologies).items()
    }


def check_zones(
    fleet: pl.DataFrame,
    wider_tariffs: pl.DataFrame,
    year: ChargingYear,
    publication: Publication | None,
    found: Findings,
) -> None:
    if wider_tariffs.is_empty():
        raise fault(
            f"There are no {f'{publication} ' if publication else ''}wider tariffs for {year}.",
            "Add them to wider_tariffs, put NESO's files in tariffs/, or run `tnuos fetch`.",
            file="wider_tariffs.csv",
        )
    lacking = fleet.join(wider_tariffs, on="zone", how="anti")
    for station, zone in lacking.select("station", "zone").iter_rows():
        found.error(
            f"There is no {year} wider tariff for its zone, {zone}; there are for "
            f"{listed(wider_tariffs['zone'], wider_tariffs.height)}.",
            "Add the zone's row, or correct the station's zone.",
            station=station,
            file=wider_tariffs["source_file"][0],
        )


@stage(Step.STATION_TARIFFS, STATION_TARIFFS)
def find_station_tariffs(
    fleet: pl.DataFrame,
    wider_tariffs: pl.DataFrame,
    year: ChargingYear,
    publication: Publication | None,
    found: Findings,
) -> pl.DataFrame:
    check_zones(fleet, wider_tariffs, year, publication, found)
    return STATION_TARIFFS.conform(fleet.join(wider_tariffs, on="zone", maintain_order="left"))
