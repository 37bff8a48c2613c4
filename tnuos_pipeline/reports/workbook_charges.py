"""The workbook's live wider charges: a sheet for each method.

These formulas are the only second copy of the method. A test recalculates them in LibreOffice.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.kinds import (
    AlfBasis,
    Category,
    Method,
    NegativeScope,
    NegativeTrigger,
    NotShared,
)
from tnuos_pipeline.domain.money import total, total_or_blank
from tnuos_pipeline.reports.sheet import (
    FACTOR,
    MONEY,
    MW,
    PLAIN,
    STATION,
    TECHNOLOGY,
    Book,
    Formula,
    Sheet,
)
from tnuos_pipeline.reports.workbook_inputs import TARIFF_PARTS, InputSheets, Placed
from tnuos_pipeline.reports.working import METHOD_NAMES
from tnuos_pipeline.schemas.charges import TECHNOLOGY_CHARGES
from tnuos_pipeline.schemas.inputs import WIDER_TARIFFS
from tnuos_pipeline.schemas.table import Row, row_by

_CAPACITIES = {"mtpstec_mw": "MTPSTEC", "mtpstecpk_mw": "MTPSTECPK", "mtpsecs_mw": "MTPSECS"}
_AMOUNTS = dict(
    zip(("peak_gbp", "shared_gbp", "not_shared_gbp", "adjustment_gbp"), TARIFF_PARTS, strict=True)
)
_COLUMNS = {
    **STATION,
    **TECHNOLOGY,
    "initial": ("Initial wider charge", MONEY),
    "final": ("Final wider charge", MONEY),
    "alf": ("ALF", FACTOR),
    "ealf": ("EALF", FACTOR),
    **{key: (f"{name} MW", MW) for key, name in _CAPACITIES.items()},
    **{key: (f"{name} £/kW", FACTOR) for key, name in TARIFF_PARTS.items()},
    **{key: (f"{TARIFF_PARTS[part]} charge", MONEY) for key, part in _AMOUNTS.items()},
    "reconciled": ("Reconciled on winter peaks", PLAIN),
    **{f"final_{key}": (f"{name} at winter peaks, MW", MW) for key, name in _CAPACITIES.items()},
}


@dataclass(frozen=True)
class _Capacity:
    """The cells that a technology's share is worked from: on TEC, or on winter peaks."""

    tec: str
    own: str
    every: str


class MethodSheet:
    def __init__(self, book: Book, method: Method, inputs: InputSheets) -> None:
        self.sheet = Sheet(book, METHOD_NAMES[method], _COLUMNS)
        self.method, self.inputs, self.results = method, inputs, inputs.rows.results
        self.settings = self.results.settings
        self.tariffs = row_by(self.results(WIDER_TARIFFS), "zone")

    def add_station(self, station: Row, placed: Placed) -> list[int]:
        charged = self.inputs.rows.all(TECHNOLOGY_CHARGES, station["station"], method=self.method)
        rows = list(range(self.sheet.next_row, self.sheet.next_row + len(charged)))
        for row in charged:
            self._add(row, self.tariffs[station["zone"]], placed, rows)
        return rows

    def _alfs(self, technology: str, placed: Placed) -> tuple[str, str]:
        """The ALFs behind the Shared and Not Shared parts."""
        alfs = self.inputs.alfs.sheet
        if self.method is Method.BASELINE:
            return (alfs.cell("alf", placed.alf_row),) * 2
        row = placed.technology_alf_rows[technology]
        if self.method is Method.WACM1:
            return alfs.cell("scaled_generic_alf", row), alfs.cell("alf", row)
        over_tec = self.settings.original_alf_basis is AlfBasis.STATION_TEC
        return (alfs.cell("station_tec_alf" if over_tec else "alf", row),) * 2

    def _capacities(
        self, cells: _Capacity, prefix: str, category: str, placed: Placed, rows: Sequence[int]
    ) -> list[str]:
        here, tec, own, every = self.sheet.here, cells.tec, cells.own, cells.every
        share = (
            tec
            if self.method is Method.BASELINE
            else f"IF(SUM({every})=0,0,{own}/SUM({every})*{tec})"
        )
        mtpstec, intermittent = here(f"{prefix}mtpstec_mw"), f'{category}="{Category.INTERMITTENT}"'
        if self.method is not Method.WACM1:
            return [share, f"IF({intermittent},0,{mtpstec})", f"{here('ealf')}*{mtpstec}"]
        categories = self.inputs.technologies.cells(
            "category", list(placed.technology_rows.values())
        )
        at_peak = f'SUMIF({categories},"<>{Category.INTERMITTENT}",{every})'
        effective, whole = (
            f"{here('ealf')}*{own}",
            f"SUMPRODUCT({self.sheet.span('ealf', rows)},{every})",
        )
        return [
            share,
            f"IF(OR({intermittent},{own}=0),0,MIN({own}/{at_peak}*{tec},{own}))",
            f"IF({effective}=0,0,MIN({effective}/{whole}*{tec},{effective}))",
        ]

    def _amounts(self, prefix: str) -> list[str]:
        here = self.sheet.here
        mtpstec, mtpstecpk, mtpsecs = (here(prefix + key) for key in _CAPACITIES)
        if self.method is Method.WACM1 and self.settings.wacm1_not_shared is NotShared.ANNEX_8:
            mtpsecs = f"{here('ealf')}*{mtpsecs}"
        capacities = (mtpstecpk, f"{here('alf')}*{mtpstec}", mtpsecs, mtpstec)
        return [
            f"ROUND({mw}*1000*{here(part)},2)"
            for mw, part in zip(capacities, TARIFF_PARTS, strict=True)
        ]

    def _trigger(self, rows: Sequence[int]) -> str:
        """Whether the row is reconciled on winter peaks."""
        every = self.sheet.span("initial", rows)
        whole_station = self.settings.negative_scope is NegativeScope.STATION
        negative = f"MIN({every})<0" if whole_station else f"{self.sheet.here('initial')}<0"
        if self.settings.negative_trigger is NegativeTrigger.STATION:
            return f"AND({negative},ROUND(SUM({every}),2)<0)"
        return negative

    def _add(self, row: Row, tariff: Row, placed: Placed, rows: Sequence[int]) -> None:
        here, stations, technologies = (
            self.sheet.here,
            self.inputs.stations,
            self.inputs.technologies,
        )
        tec, peak, zone, category = (
            stations.cell(key, placed.station_row) for key in ("tec", "peak", "zone", "category")
        )
        on_tec, on_peaks = _Capacity(tec, "", ""), _Capacity(peak, "", "")
        if self.method is not Method.BASELINE:
            own, every = (
                placed.technology_rows[row["technology"]],
                list(placed.technology_rows.values()),
            )
            category = technologies.cell("category", own)
            on_tec = _Capacity(tec, technologies.cell("cap", own), technologies.cells("cap", every))
            on_peaks = _Capacity(
                peak, technologies.cell("peak", own), technologies.cells("peak", every)
            )
        alf, carbon_alf = self._alfs(row["technology"], placed)
        reworks = f'AND({here("reconciled")}="yes",ISNUMBER({peak}))'
        reworked = row["reconciled"] and row["winter_peak_mw"] is not None
        winter = self._capacities(on_peaks, "final_", category, placed, rows)
        texts = {
            "alf": alf,
            "ealf": f'IF({category}="{Category.CARBON}",{carbon_alf},1)',
            **dict(
                zip(_CAPACITIES, self._capacities(on_tec, "", category, placed, rows), strict=True)
            ),
            **dict(zip(_AMOUNTS, self._amounts(""), strict=True)),
        }
        self.sheet.add(
            station=row["station"],
            technology=row["technology"],
            **{key: Formula(text, row[key]) for key, text in texts.items()},
            **{
                part: Formula(self.inputs.tariffs.look_up(part, zone), tariff[part])
                for part in TARIFF_PARTS
            },
            initial=Formula(
                f"ROUND({'+'.join(map(here, _AMOUNTS))},2)", total(row[key] for key in _AMOUNTS)
            ),
            reconciled=Formula(
                f'IF({self._trigger(rows)},"yes","no")', "yes" if row["reconciled"] else "no"
            ),
            **{
                f"final_{key}": Formula(
                    f'IF({reworks},{text},"")', row[f"final_{key}"] if reworked else None
                )
                for key, text in zip(_CAPACITIES, winter, strict=True)
            },
            final=Formula(
                f'IF({reworks},{"+".join(self._amounts("final_"))},IF({here("reconciled")}="yes","",{here("initial")}))',
                total_or_blank(row[f"final_{key}"] for key in _AMOUNTS),
            ),
        )
