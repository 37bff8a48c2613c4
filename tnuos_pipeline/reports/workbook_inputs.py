"""The workbook's sheets of tariffs, stations and capacities."""

from dataclasses import dataclass, field

from tnuos_pipeline.reports.sheet import (
    FACTOR,
    INPUT_TAB,
    MW,
    PLAIN,
    STATION,
    TECHNOLOGY,
    Book,
    Input,
    Sheet,
)
from tnuos_pipeline.reports.workbook_alfs import AlfSheets, MixCells
from tnuos_pipeline.reports.working import StationRows
from tnuos_pipeline.rules.negative_tariffs.peaks import peak_capacities
from tnuos_pipeline.schemas import workings
from tnuos_pipeline.schemas.inputs import WIDER_TARIFFS
from tnuos_pipeline.schemas.table import Row

TARIFF_PARTS = {
    "peak": "Peak",
    "year_round_shared": "Shared",
    "year_round_not_shared": "Not Shared",
    "adjustment": "Adjustment",
}


@dataclass
class Placed:
    """Where one station's inputs are."""

    station_row: int
    alf_row: int = 0
    technology_rows: dict[str, int] = field(default_factory=dict)
    technology_alf_rows: dict[str, int] = field(default_factory=dict)


class InputSheets:
    def __init__(self, book: Book, rows: StationRows) -> None:
        self.rows, results = rows, rows.results
        self.peaks = peak_capacities(
            results(workings.WINTER_PEAKS), results(workings.CHARGEABLE_CAPACITY)
        )
        rates = {key: (f"{name} £/kW", FACTOR) for key, name in TARIFF_PARTS.items()}
        peak = {"peak": ("Winter peak MW", MW)}
        category = {"category": ("Category", PLAIN)}
        self.tariffs = Sheet(book, "Tariffs", {"zone": ("Zone", PLAIN)} | rates, INPUT_TAB)
        self.generics = Sheet(
            book, "Generic ALFs", TECHNOLOGY | {"alf": ("Generic ALF", FACTOR)}, INPUT_TAB
        )
        self.stations = Sheet(
            book,
            "Stations",
            STATION
            | {"zone": ("Zone", PLAIN), "tec": ("TEC MW", MW)}
            | TECHNOLOGY
            | category
            | peak,
            INPUT_TAB,
        )
        self.technologies = Sheet(
            book,
            "Technologies",
            STATION | TECHNOLOGY | category | {"cap": ("CAP MW", MW)} | peak,
            INPUT_TAB,
        )
        for row in results(WIDER_TARIFFS).iter_rows(named=True):
            self.tariffs.add(zone=row["zone"], **{key: Input(row[key]) for key in TARIFF_PARTS})
        generic_cells = {
            name: self.generics.cell("alf", self.generics.add(technology=name, alf=Input(alf)))
            for name, alf in results(workings.FLEET_GENERIC_ALFS)
            .select("technology", "used_alf")
            .rows()
        }
        self.alfs = AlfSheets(book, rows, generic_cells)

    def add_station(self, station: Row) -> Placed:
        name, main = station["station"], station["predominant_technology"]
        plants, peaks = self.rows.all(workings.TECHNOLOGIES, name), self.peaks.get(name)
        placed = Placed(
            self.stations.add(
                station=name,
                zone=Input(station["zone"]),
                tec=Input(station["tec_mw"]),
                technology=main,
                category=next(p["category"] for p in plants if p["technology"] == main),
                peak=Input(peaks.station_mw if peaks else None),
            )
        )
        for plant in plants if station["multi_technology"] else []:
            placed.technology_rows[plant["technology"]] = self.technologies.add(
                station=name,
                technology=plant["technology"],
                category=plant["category"],
                cap=Input(plant["max_capacity_mw"]),
                peak=Input(peaks.of(plant["technology"]) if peaks else None),
            )
        mix = self._mix_cells(placed) if placed.technology_rows else None
        if mix:
            placed.technology_alf_rows = {
                alfs["technology"]: self.alfs.add_technology(alfs, mix)
                for alfs in self.rows.all(workings.TECHNOLOGY_ALFS, name)
            }
        parts = list(placed.technology_alf_rows.values())
        placed.alf_row = self.alfs.add_station(station, mix, parts)
        return placed

    def _mix_cells(self, placed: Placed) -> MixCells:
        rows = placed.technology_rows
        return MixCells(
            self.stations.cell("tec", placed.station_row),
            self.technologies.cells("cap", list(rows.values())),
            {name: self.technologies.cell("cap", row) for name, row in rows.items()},
        )
