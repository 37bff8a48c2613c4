"""A station's bill as numbered steps. Every figure is read from the results, never recomputed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from tnuos_pipeline.rules.wider.sites import SiteTables, WiderReading
from tnuos_pipeline.schemas.inputs import WIDER_TARIFFS
from tnuos_pipeline.schemas.table import Row, Table, rows_by
from tnuos_pipeline.schemas.workings import FLEET, STATION_ALFS, TECHNOLOGIES, TECHNOLOGY_ALFS
from tnuos_pipeline.store.results import Results

METHOD_NAMES = {"baseline": "Baseline", "original": "Original", "wacm1": "WACM1"}
CHARGE_NAMES = {
    "wider_peak": "Peak",
    "wider_shared": "Year Round Shared",
    "wider_not_shared": "Year Round Not Shared",
    "wider_adjustment": "Adjustment",
    "local_substation": "Local substation",
    "local_circuit": "Local circuit",
    "offshore_substation": "Offshore substation",
    "offshore_circuit": "Offshore circuit",
    "offshore_etuos": "ETUoS",
    "interlink": "Interlink",
    "sttec": "STTEC",
    "ldtec": "LDTEC",
}
MARKS = {
    "NESO": "NESO's Final TNUoS Tariffs for 2026/27",
    "FMR": "the CMP316 Final Modification Report",
    "A8": "its Annex 8",
    "WACM": "its WACM1 form",
    "242": "the CMP242 consultation",
    "unchecked": "understood to be CUSC practice, but not checked against its text",
    "ours": "our reading, where the sources are silent or disagree",
}


@dataclass
class Step:
    title: str
    blocks: list[dict[str, Any]] = field(default_factory=list)
    """Each is a `text`, a `formula`, or a table with `header` and `rows`."""

    def say(self, text: str) -> None:
        self.blocks.append({"text": text})

    def formula(self, text: str) -> None:
        self.blocks.append({"formula": text})

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self.blocks.append({"header": list(header), "rows": [list(map(str, row)) for row in rows]})


def site_tables(results: Results) -> SiteTables:
    reading = WiderReading(results.settings.original_alf_basis, results.settings.wacm1_not_shared)
    tables = FLEET, TECHNOLOGIES, STATION_ALFS, TECHNOLOGY_ALFS, WIDER_TARIFFS
    fleet, technologies, station_alfs, technology_alfs, tariffs = map(results, tables)
    return SiteTables(fleet, technologies, station_alfs, technology_alfs, tariffs, reading)


class StationRows:
    """The results, looked up a station at a time."""

    def __init__(self, results: Results, only: str | None = None) -> None:
        self.results = results

        @cache
        def grouped(table: Table) -> dict[str, list[Row]]:
            frame = results(table)
            return rows_by(frame if only is None else frame.filter(station=only), "station")

        self._grouped = grouped

    def all(self, table: Table, station: str, **equal: object) -> list[Row]:
        rows = self._grouped(table).get(station, [])
        for column, value in equal.items():
            rows = [row for row in rows if row[column] == value]
        return rows

    def one(self, table: Table, station: str, **equal: object) -> Row:
        return self.all(table, station, **equal)[0]
