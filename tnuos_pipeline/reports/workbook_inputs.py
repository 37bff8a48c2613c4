"""The workbook's input sheets, and the ALFs calculated from them."""

from dataclasses import dataclass, field

from tnuos_pipeline.domain.kinds import Basis, Level, Treatment
from tnuos_pipeline.reports.sheet import FACTOR, MW, PLAIN, Book, Formula, Input, Sheet
from tnuos_pipeline.reports.working import StationRows
from tnuos_pipeline.rules.load_factors.alf import YEARS_AVERAGED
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
STATION = {"station": ("Station", PLAIN)}
TECHNOLOGY = {"technology": ("Technology", PLAIN)}
_INPUT_TAB = "#E0B020"
_AVERAGED = (Basis.MEASURED, Basis.PART_GENERIC, Basis.GENERIC)
_COMPLETE = (Treatment.USED, Treatment.HIGHEST, Treatment.LOWEST)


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
        years = {
            **{
                f"factor{n}": (f"Load factor {y}", FACTOR)
                for n, y in enumerate(results.year.history)
            },
            **{
                f"part{n}": (f"Part of {y} operating", FACTOR)
                for n, y in enumerate(results.year.history)
            },
        }
        self.tariffs = Sheet(book, "Tariffs", {"zone": ("Zone", PLAIN)} | rates, _INPUT_TAB)
        self.generics = Sheet(
            book, "Generic ALFs", TECHNOLOGY | {"alf": ("Generic ALF", FACTOR)}, _INPUT_TAB
        )
        self.stations = Sheet(
            book,
            "Stations",
            STATION
            | {"zone": ("Zone", PLAIN), "tec": ("TEC MW", MW)}
            | TECHNOLOGY
            | category
            | peak,
            _INPUT_TAB,
        )
        self.technologies = Sheet(
            book,
            "Technologies",
            STATION | TECHNOLOGY | category | {"cap": ("CAP MW", MW)} | peak,
            _INPUT_TAB,
        )
        self.factors = Sheet(
            book,
            "Load factors",
            STATION
            | TECHNOLOGY
            | {"over": ("Capacity basis", PLAIN), "given": ("Given or held ALF", FACTOR)}
            | years,
            _INPUT_TAB,
        )
        self.alfs = Sheet(
            book,
            "ALFs",
            STATION
            | TECHNOLOGY
            | {
                "alf": ("ALF (a technology's is over MTPSTEC)", FACTOR),
                "station_tec_alf": ("Over station TEC", FACTOR),
                "scaled_generic_alf": ("With generic scaled", FACTOR),
            },
        )
        for row in results(WIDER_TARIFFS).iter_rows(named=True):
            self.tariffs.add(zone=row["zone"], **{key: Input(row[key]) for key in TARIFF_PARTS})
        self._generic_cells = {
            name: self.generics.cell("alf", self.generics.add(technology=name, alf=Input(alf)))
            for name, alf in results(workings.FLEET_GENERIC_ALFS)
            .select("technology", "used_alf")
            .rows()
        }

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
                peak=Input(peaks and peaks.station_mw),
            )
        )
        for plant in plants if station["multi_technology"] else []:
            placed.technology_rows[plant["technology"]] = self.technologies.add(
                station=name,
                technology=plant["technology"],
                category=plant["category"],
                cap=Input(plant["max_capacity_mw"]),
                peak=Input(
                    peaks.of(plant["technology"]) if peaks and station["multi_technology"] else None
                ),
            )
        for alfs in self.rows.all(workings.TECHNOLOGY_ALFS, name):
            placed.technology_alf_rows[alfs["technology"]] = self._technology_alfs(alfs, placed)
        alfs = self.rows.one(workings.STATION_ALFS, name)
        if alfs["basis"] == Basis.SUM_OF_GIVEN and placed.technology_rows:
            caps = self.technologies.cells("cap", list(placed.technology_rows.values()))
            own = self.alfs.span("alf", list(placed.technology_alf_rows.values()))
            text = f"ROUND(SUMPRODUCT({own},{caps})/SUM({caps}),6)"
        else:
            years = self.rows.all(workings.LOAD_FACTORS, name, level=Level.STATION)
            text = self._alf(alfs, "alf", years, "TEC").format(generic=self._generic_cells[main])
        placed.alf_row = self.alfs.add(station=name, alf=Formula(text, alfs["alf"]))
        return placed

    def _technology_alfs(self, alfs: Row, placed: Placed) -> int:
        name, technology = alfs["station"], alfs["technology"]
        years = self.rows.all(
            workings.LOAD_FACTORS, name, level=Level.TECHNOLOGY, subject=technology
        )
        whole = f"SUM({self.technologies.cells('cap', list(placed.technology_rows.values()))})"
        generic = self._generic_cells[technology]
        own = self._alf(alfs, "alf", years, "MTPSTEC")
        if alfs["basis"] == Basis.GIVEN:
            cap = self.technologies.cell("cap", placed.technology_rows[technology])
            over_tec = f"ROUND({self.alfs.here('alf')}*{cap}/{whole},6)"
        else:
            over_tec = self._alf(alfs, "station_tec_alf", years, "station TEC", "station_tec_")
        scaled = own
        if alfs["basis"] == Basis.PUBLISHED:
            scaled = self._alf(alfs, "scaled_generic_alf", years, "MTPSTEC, scaled")
        scale = f"{whole}/{self.stations.cell('tec', placed.station_row)}"
        texts = {
            "alf": own.format(generic=generic),
            "station_tec_alf": over_tec.format(generic=generic),
            "scaled_generic_alf": scaled.format(generic=f"{generic}*{scale}"),
        }
        formulas = {key: Formula(text, alfs[key]) for key, text in texts.items()}
        return self.alfs.add(station=name, technology=technology, **formulas)

    def _alf(self, alfs: Row, column: str, years: list[Row], over: str, prefix: str = "") -> str:
        """Adds a row of load factors, and gives their ALF's formula with a slot for the generic."""
        whose = {"station": alfs["station"], "technology": alfs.get("technology"), "over": over}
        if alfs["basis"] not in _AVERAGED:
            return self.factors.cell("given", self.factors.add(**whose, given=Input(alfs[column])))
        row = self.factors.add(
            **whose,
            **{f"factor{n}": Input(year[f"{prefix}load_factor"]) for n, year in enumerate(years)},
            **{f"part{n}": year["year_fraction"] for n, year in enumerate(years)},
        )
        treatments = [year[f"{prefix}treatment"] for year in years]
        terms = [
            self.factors.cell(f"factor{n}", row) for n, t in enumerate(treatments) if t in _COMPLETE
        ]
        if len(terms) > YEARS_AVERAGED:
            every = ",".join(terms)
            dropped = f"-MIN({every})" + (f"-MAX({every})" if len(terms) == len(years) else "")
            return f"ROUND((SUM({every}){dropped})/{YEARS_AVERAGED},6)"
        for n in (n for n, treatment in enumerate(treatments) if treatment == Treatment.USED_PART):
            factor, part = (self.factors.cell(f"{key}{n}", row) for key in ("factor", "part"))
            terms.append(f"{part}*{factor}+(1-{part})*{{generic}}")
        terms += ["{generic}"] * (YEARS_AVERAGED - len(terms))
        return f"ROUND(({'+'.join(terms)})/{YEARS_AVERAGED},6)"
