"""The workbook's load factors, and the formulas that make ALFs of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.kinds import Basis, Level, Treatment
from tnuos_pipeline.reports.sheet import (
    FACTOR,
    INPUT_TAB,
    PLAIN,
    STATION,
    TECHNOLOGY,
    Book,
    Formula,
    Input,
    Sheet,
)
from tnuos_pipeline.reports.working import StationRows
from tnuos_pipeline.rules.load_factors.alf import YEARS_AVERAGED
from tnuos_pipeline.schemas import workings
from tnuos_pipeline.schemas.histories import ALF_HISTORY
from tnuos_pipeline.schemas.table import Row

_COMPLETE = (Treatment.USED, Treatment.HIGHEST, Treatment.LOWEST)


@dataclass(frozen=True)
class MixCells:
    """Where a multi-technology station's capacities are."""

    tec: str
    caps: str
    cap: Mapping[str, str]


@dataclass(frozen=True)
class _Average:
    """Two parts of a formula, for `measured + generic_weight * generic`."""

    measured: str
    generic_weight: str | None

    def alf(self, generic: str, scale: str = "") -> str:
        fill = f"+{self.generic_weight}*{generic}" if self.generic_weight else ""
        return f"ROUND({self.measured}{scale}{fill},6)"


class AlfSheets:
    def __init__(self, book: Book, rows: StationRows, generic_cells: Mapping[str, str]) -> None:
        self.rows, self._generic_cells = rows, generic_cells
        years = list(enumerate(rows.results.year.history))
        self.factors = Sheet(
            book,
            "Load factors",
            STATION
            | TECHNOLOGY
            | {"over": ("Capacity basis", PLAIN), "given": ("Given or held ALF", FACTOR)}
            | {f"factor{n}": (f"Load factor {year}", FACTOR) for n, year in years}
            | {f"part{n}": (f"Part of {year} operating", FACTOR) for n, year in years}
            | {"weight": ("Generic part to add to a held ALF", FACTOR)},
            INPUT_TAB,
        )
        self.sheet = Sheet(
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

    def add_station(self, station: Row, mix: MixCells | None, parts: Sequence[int]) -> int:
        """`parts` are its technologies' rows, added just before."""
        name = station["station"]
        alfs = self.rows.one(workings.STATION_ALFS, name)
        history = self.rows.one(ALF_HISTORY, name, level=Level.STATION, in_use=True)
        if alfs["generic_weight"] is not None:
            generic = self._generic(history, station["predominant_technology"])
            text = self._average(alfs, history, "TEC").alf(generic)
        elif mix and history["given_alf"] is None:
            text = (
                f"ROUND(SUMPRODUCT({self.sheet.span('alf', parts)},{mix.caps})/SUM({mix.caps}),6)"
            )
        else:
            text = self._given(alfs, "TEC")
        return self.sheet.add(station=name, alf=Formula(text, alfs["alf"]))

    def add_technology(self, alfs: Row, mix: MixCells) -> int:
        name, technology = alfs["station"], alfs["technology"]
        history = self.rows.one(
            ALF_HISTORY, name, level=Level.TECHNOLOGY, subject=technology, in_use=True
        )
        if history["given_alf"] is not None:
            own = scaled = self._given(alfs, "MTPSTEC")
            over_tec = f"ROUND({self.sheet.here('alf')}*{mix.cap[technology]}/SUM({mix.caps}),6)"
        else:
            generic, ratio = self._generic(history, technology), f"*SUM({mix.caps})/{mix.tec}"
            # Kept on its own capacity, so that a change of TEC or CAP moves it as it would a run's.
            per = history["capacity_ratio"]
            average = self._average(alfs, history, "own capacity" if per else "MTPSTEC", per or 1)
            scale = ratio if per else ""
            own, scaled = average.alf(generic, scale), average.alf(generic + ratio, scale)
            over_tec = self._average(alfs, history, "station TEC", 1, "station_tec_").alf(generic)
        texts = {"alf": own, "station_tec_alf": over_tec, "scaled_generic_alf": scaled}
        formulas = {key: Formula(text, alfs[key]) for key, text in texts.items()}
        return self.sheet.add(station=name, technology=technology, **formulas)

    def _generic(self, history: Row, technology: str) -> str:
        held = history["held_generic_alf"]
        return self._generic_cells[technology] if held is None else repr(held)

    def _add(self, alfs: Row, over: str, **cells: Input | float) -> int:
        return self.factors.add(
            station=alfs["station"], technology=alfs.get("technology"), over=over, **cells
        )

    def _given(self, alfs: Row, over: str) -> str:
        return self.factors.cell("given", self._add(alfs, over, given=Input(alfs["alf"])))

    def _average(
        self, alfs: Row, history: Row, over: str, per: float = 1, prefix: str = ""
    ) -> _Average:
        """Adds a row of load factors, each divided by `per`; or of what a final holds instead."""
        cell = self.factors.cell
        years = self.rows.all(
            workings.LOAD_FACTORS,
            alfs["station"],
            level=history["level"],
            subject=history["subject"],
        )
        replaced = any(year["treatment"] == Treatment.REPLACED for year in years)
        if replaced or alfs["basis"] == Basis.PUBLISHED:
            measured, weight = history[f"{prefix}measured"], history[f"{prefix}generic_weight"]
            row = self._add(alfs, over, given=Input(measured / per), weight=weight)
            return _Average(cell("given", row), cell("weight", row))
        factors = (year[f"{prefix}load_factor"] for year in years)
        row = self._add(
            alfs,
            over,
            **{f"factor{n}": Input(each and each / per) for n, each in enumerate(factors)},
            **{f"part{n}": year["year_fraction"] for n, year in enumerate(years)},
        )
        treatments = list(enumerate(year[f"{prefix}treatment"] for year in years))
        whole = [cell(f"factor{n}", row) for n, each in treatments if each in _COMPLETE]
        if len(whole) > YEARS_AVERAGED:
            every = ",".join(whole)
            dropped = f"-MIN({every})" + (f"-MAX({every})" if len(whole) == len(years) else "")
            return _Average(f"(SUM({every}){dropped})/{YEARS_AVERAGED}", None)
        used = [n for n, each in treatments if each == Treatment.USED_PART]
        terms = whole + [f"{cell(f'part{n}', row)}*{cell(f'factor{n}', row)}" for n in used]
        lacking = YEARS_AVERAGED - len(whole)
        rest = "-".join([str(lacking), *(cell(f"part{n}", row) for n in used)])
        return _Average(
            f"({'+'.join(terms) or 0})/{YEARS_AVERAGED}",
            f"({rest})/{YEARS_AVERAGED}" if lacking else None,
        )
