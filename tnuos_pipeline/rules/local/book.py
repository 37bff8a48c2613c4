"""The year's local tariffs, ready to look up."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

import polars as pl

from tnuos_pipeline.domain.kinds import Charge
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.schemas.inputs import tariff_origin

_OFFSHORE_PARTS = {
    Charge.OFFSHORE_SUBSTATION: "substation_gbp_per_kw",
    Charge.OFFSHORE_CIRCUIT: "circuit_gbp_per_kw",
    Charge.ETUOS: "etuos_gbp_per_kw",
}


@dataclass(frozen=True)
class SubstationKind:
    voltage_kv: int
    redundancy: bool
    large: bool

    def in_words(self, threshold_mw: float) -> str:
        return (
            f"{self.voltage_kv} kV, {'with' if self.redundancy else 'no'} redundancy, "
            f"{'at least' if self.large else 'under'} {figure(threshold_mw)} MW"
        )


@dataclass(frozen=True)
class Rate:
    kind: Charge
    name: str
    gbp_per_kw: float
    origin: str


@dataclass(frozen=True)
class TariffBook:
    """Names are keyed as `name_key` gives them."""

    substations: Mapping[SubstationKind, Rate]
    circuits: Mapping[str, Rate]
    offshore: Mapping[str, Sequence[Rate]]
    with_ofto_costs: Set[str]


@dataclass(frozen=True)
class TariffTables:
    substation_tariffs: pl.DataFrame
    circuit_tariffs: pl.DataFrame
    offshore_tariffs: pl.DataFrame
    ofto_assets: pl.DataFrame


def _offshore_rates(published: pl.DataFrame, derived: pl.DataFrame) -> dict[str, list[Rate]]:
    """Tariffs derived from an OFTO's costs rank below the user's own and above NESO's."""
    own = published.filter(pl.col("publication").is_null())
    derived = derived.with_columns(source_file=pl.lit("the OFTO's costs"))
    return {
        name_key(row["offshore_generator"]): [
            Rate(kind, row["offshore_generator"], row[column], tariff_origin(row))
            for kind, column in _OFFSHORE_PARTS.items()
        ]
        for layer in (published, derived, own)
        for row in layer.iter_rows(named=True)
    }


def tariff_book(tables: TariffTables, ofto_tariffs: pl.DataFrame) -> TariffBook:
    substations = {
        SubstationKind(row["voltage_kv"], row["redundancy"], row["large"]): Rate(
            Charge.SUBSTATION, "", row["tariff_gbp_per_kw"], tariff_origin(row)
        )
        for row in tables.substation_tariffs.iter_rows(named=True)
    }
    circuits = {
        name_key(row["substation"]): Rate(
            Charge.CIRCUIT, row["substation"], row["tariff_gbp_per_kw"], tariff_origin(row)
        )
        for row in tables.circuit_tariffs.iter_rows(named=True)
    }
    offshore = _offshore_rates(tables.offshore_tariffs, ofto_tariffs)
    costed = set(map(name_key, tables.ofto_assets["offshore_generator"]))
    return TariffBook(substations, circuits, offshore, costed)
