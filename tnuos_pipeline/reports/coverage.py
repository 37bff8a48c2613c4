"""The report's grid of BM Units against history years and winter."""

from collections.abc import Sequence
from typing import NamedTuple

from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.reports.pages import percent
from tnuos_pipeline.schemas.table import Row


class Cell(NamedTuple):
    words: str
    state: str
    """`gap`, `thin` (one feed only), `whole`, or `spare` where nothing rests on it."""


class UnitLine(NamedTuple):
    station: str
    bm_unit: str
    cells: list[Cell]


def _feeds(row: Row) -> list[float]:
    return [row[name] for name in ("metered_coverage", "fpn_coverage") if row[name] is not None]


def _state(row: Row) -> str:
    if not row["needed"]:
        return "spare"
    return "gap" if row["coverage"] < 1 else "thin" if min(_feeds(row), default=1) < 1 else "whole"


def _shortfall(rows: Sequence[Row]) -> tuple[float, float, float]:
    """Its worst span; then all that has no data; then all that lacks a feed."""
    needed = [row for row in rows if row["needed"]]
    gaps = [1 - row["coverage"] for row in needed]
    return max(gaps, default=0), sum(gaps), sum(1 - min(_feeds(row), default=1) for row in needed)


def unit_lines(unit_coverage: Sequence[Row], year: ChargingYear) -> list[UnitLine]:
    """From the rows of that query, worst unit first."""
    units: dict[tuple[str, str], list[Row]] = {}
    for row in unit_coverage:
        units.setdefault((row["station"], row["bm_unit"]), []).append(row)
    spans, lines = [*map(str, year.history), "winter"], []
    for unit in sorted(sorted(units), key=lambda unit: _shortfall(units[unit]), reverse=True):
        cells = {
            row["span"]: Cell(" / ".join(map(percent, _feeds(row))), _state(row))
            for row in units[unit]
        }
        lines.append(UnitLine(*unit, [cells.get(span, Cell("–", "spare")) for span in spans]))
    return lines
