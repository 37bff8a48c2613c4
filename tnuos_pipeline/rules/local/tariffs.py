"""Which local tariffs each station pays."""

from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault, place_of
from tnuos_pipeline.domain.kinds import Charge, Connection
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import did_you_mean, name_key
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.schemas import inputs
from tnuos_pipeline.schemas.charges import LOCAL_TARIFFS
from tnuos_pipeline.schemas.table import Row, Tables, row_by
from tnuos_pipeline.schemas.workings import FLEET

Line = tuple[Charge, float | None, str]
_NO_CIRCUIT = ("mits", "none")
_OFFSHORE_PARTS = {
    Charge.OFFSHORE_SUBSTATION: "substation_gbp_per_kw",
    Charge.OFFSHORE_CIRCUIT: "circuit_gbp_per_kw",
    Charge.ETUOS: "etuos_gbp_per_kw",
}


def _by_name(frame: pl.DataFrame, column: str) -> dict[str, Row]:
    return {name_key(name): row for name, row in row_by(frame, column).items()}


class LocalTariffs:
    def __init__(
        self, tables: Tables, derived: pl.DataFrame, parameters: Parameters, found: Findings
    ) -> None:
        self.parameters, self.found = parameters, found
        self.tec_mw = dict(tables(FLEET).select("station", "tec_mw").iter_rows())
        self.stations = [
            s for s in tables(inputs.STATIONS).to_dicts() if s["station"] in self.tec_mw
        ]
        self.substations = row_by(
            tables(inputs.SUBSTATION_TARIFFS), "voltage_kv", "redundancy", "large"
        )
        self.circuits = _by_name(tables(inputs.CIRCUIT_TARIFFS), "substation")
        published = tables(inputs.OFFSHORE_TARIFFS)
        derived = derived.with_columns(source_file=pl.lit("the OFTO's costs"))
        own = published.filter(pl.col("publication").is_null())
        self.offshore = {
            key: row
            for layer in (published, derived, own)
            for key, row in _by_name(layer, "offshore_generator").items()
        }
        self.not_yet_charged = _by_name(tables(inputs.OFTO_ASSETS), "offshore_generator")
        self.sharing: dict[str, list[float]] = {}
        for station in self.stations:
            key = name_key(station["substation"] or "")
            if key and key not in _NO_CIRCUIT:
                self.sharing.setdefault(key, []).append(self.tec_mw[station["station"]])

    def table(self) -> pl.DataFrame:
        rows = []
        for station in self.stations:
            with self.found.collecting():
                rows += [
                    {"station": station["station"], "kind": k, "tariff_gbp_per_kw": t, "detail": d}
                    for k, t, d in self._lines(station)
                ]
        return LOCAL_TARIFFS.frame(rows)

    def _lines(self, station: Row) -> list[Line]:
        connection = station["connection"]
        if station["offshore_generator"] and connection != Connection.OFFSHORE:
            raise fault(
                f"It has an offshore_generator, but its connection is {connection}.",
                "Set connection to offshore, or clear offshore_generator.",
                **place_of(station),
            )
        if connection == Connection.EMBEDDED:
            return [(Charge.SUBSTATION, 0.0, "embedded stations pay no onshore local tariff")]
        if connection == Connection.OFFSHORE:
            return self._offshore(station) + self._circuit(station)
        if not station["substation"] and station["voltage_kv"] is not None:
            self.found.note(
                "circuit_assumed_none",
                "No substation is named, so it pays no local circuit tariff.",
                "Name the substation if it has one, or write MITS.",
                **place_of(station),
            )
        return self._substation(station) + self._circuit(station)

    def _lacking(self, station: Row, kind: Charge, what: str) -> list[Line]:
        self.found.note(
            "local_details_missing",
            f"Its local charge is blank: {what} is not given.",
            "Fill it in to have the whole bill.",
            **place_of(station),
        )
        return [(kind, None, f"{what} is not given")]

    def _unpublished(self, station: Row, kind: Charge, table: str) -> list[Line]:
        detail = f"there are no {table.replace('_', ' ')} for {self.parameters.year}"
        self.found.warn(
            "local_tariffs_missing",
            f"Its local charge is blank: {detail}.",
            f"Add the {table} table, or NESO's files to tariffs/.",
            station=station["station"],
        )
        return [(kind, None, detail)]

    def _substation_tec_mw(self, station: Row) -> float:
        own = self.tec_mw[station["station"]]
        threshold, given = self.parameters.large_substation_mw, station["substation_tec_mw"]
        if given is not None and given < threshold <= own:
            raise fault(
                f"substation_tec_mw is {figure(given)}, less than its own TEC of {figure(own)} MW.",
                "Give all the TEC at the substation.",
                **place_of(station),
            )
        if given is not None:
            return float(given)
        known = fsum(self.sharing.get(name_key(station["substation"] or ""), [own]))
        if known < threshold:
            self.found.note(
                "substation_tec_assumed",
                f"The TEC at its substation is taken as {figure(known)} MW, from stations.",
                f"Give substation_tec_mw if others bring it to {figure(threshold)} MW.",
                **place_of(station),
            )
        return known

    def _substation(self, station: Row) -> list[Line]:
        if missing := [name for name in ("voltage_kv", "redundancy") if station[name] is None]:
            return self._lacking(station, Charge.SUBSTATION, " or ".join(missing))
        if not self.substations:
            return self._unpublished(station, Charge.SUBSTATION, "substation_tariffs")
        threshold = self.parameters.large_substation_mw
        large = self._substation_tec_mw(station) >= threshold
        kind = (
            f"{station['voltage_kv']} kV, {'with' if station['redundancy'] else 'no'} redundancy, "
            f"{'at least' if large else 'under'} {figure(threshold)} MW"
        )
        row = self.substations.get((station["voltage_kv"], station["redundancy"], large))
        if row is None:
            raise fault(
                f"There is no substation tariff for {kind}.",
                "Correct its details, or add a row to substation_tariffs.",
                **place_of(station),
            )
        if not row["tariff_gbp_per_kw"]:
            self.found.warn(
                "substation_tariff_zero",
                f"The substation tariff for {kind} is 0, which NESO shows where none applies.",
                "Check its details.",
                **place_of(station),
            )
        return [
            (
                Charge.SUBSTATION,
                row["tariff_gbp_per_kw"],
                f"{kind} from {inputs.tariff_origin(row)}",
            )
        ]

    def _circuit(self, station: Row) -> list[Line]:
        name = station["substation"]
        if not name or name_key(name) in _NO_CIRCUIT:
            return []
        if not self.circuits:
            return self._unpublished(station, Charge.CIRCUIT, "circuit_tariffs")
        row = self.circuits.get(name_key(name))
        if row is None:
            raise fault(
                f"The substation {name!r} has no local circuit tariff in {self.parameters.year}.",
                did_you_mean(name, (each["substation"] for each in self.circuits.values()))
                + "Correct the name, add it to circuit_tariffs, or write MITS if it pays none.",
                **place_of(station),
            )
        return [
            (
                Charge.CIRCUIT,
                row["tariff_gbp_per_kw"],
                f"{row['substation']} from {inputs.tariff_origin(row)}",
            )
        ]

    def _offshore(self, station: Row) -> list[Line]:
        name = station["offshore_generator"]
        if not name:
            return self._lacking(station, Charge.OFFSHORE_CIRCUIT, "offshore_generator")
        row = self.offshore.get(name_key(name))
        if row is None and (not self.offshore or name_key(name) in self.not_yet_charged):
            return self._unpublished(station, Charge.OFFSHORE_CIRCUIT, "offshore_tariffs")
        if row is None:
            raise fault(
                f"The offshore generator {name!r} has no tariffs in {self.parameters.year}.",
                did_you_mean(name, (each["offshore_generator"] for each in self.offshore.values()))
                + "Correct the name, or add it to offshore_tariffs or ofto_assets.",
                **place_of(station),
            )
        detail = f"{row['offshore_generator']} from {inputs.tariff_origin(row)}"
        return [(kind, row[column], detail) for kind, column in _OFFSHORE_PARTS.items()]
