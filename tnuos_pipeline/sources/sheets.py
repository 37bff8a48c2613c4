"""A small file, CSV or Excel, as numbered rows of cells."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tnuos_pipeline.domain.findings import Findings, InputError
from tnuos_pipeline.domain.names import word_key
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.cells import tidy
from tnuos_pipeline.sources.files import Format, Member, reading, unreadable
from tnuos_pipeline.sources.text import HEADER_WITHIN_ROWS, csv_rows, find_header, read_text

Cells = Sequence[Any]
Score = Callable[[Cells], int]
_TARIFF_UNIT = re.compile(r"(â?£|gbp|\?|\ufffd)[\s_]*(/|per)[\s_]*k ?w\b")
_UNCALCULATED = "#NAME?"


@dataclass(frozen=True)
class Sheet:
    label: str
    name: str
    rows: list[tuple[int, Cells]]
    """Rows that hold anything, each with its number in the file."""
    separator: str = ","

    def header_index(self, score: Score) -> int | None:
        points = [score(cells) for _, cells in self.rows[:HEADER_WITHIN_ROWS]]
        return points.index(max(points)) if any(points) else None


def header_key(cell: object) -> str:
    return word_key(_TARIFF_UNIT.sub("", tidy(cell)[:200].lower()))


def _filled(rows: Iterator[tuple[int, Cells]], label: str) -> list[tuple[int, Cells]]:
    kept, cell_count = [], 0
    for number, cells in rows:
        if len(cells) > limits.TABLE_COLUMNS:
            if any(map(tidy, cells[limits.TABLE_COLUMNS :])):
                raise limits.exceeded(label, f"{limits.TABLE_COLUMNS} columns", number)
            cells = cells[: limits.TABLE_COLUMNS]
        if any(cell is not None and tidy(cell) for cell in cells):
            kept.append((number, cells))
            cell_count += len(cells)
        if len(kept) > limits.TABLE_ROWS or number > 6 * limits.TABLE_ROWS:
            raise limits.exceeded(label, f"{limits.TABLE_ROWS:,} rows")
        if cell_count > limits.TABLE_CELLS:
            raise limits.exceeded(label, f"{limits.TABLE_CELLS:,} cells")
    return kept


def _text_sheet(member: Member, score: Score, found: Findings) -> Sheet:
    text, guessed = read_text(member)
    lines = text.split("\n", HEADER_WITHIN_ROWS)
    header = find_header(lines[:HEADER_WITHIN_ROWS], score)
    if header is None:
        first = [(n, line.split(",", 20)) for n, line in enumerate(lines[:5], 1) if line.strip()]
        return Sheet(member.label, "", list(first))
    if guessed:
        found.note(
            "legacy_encoding", "It is not UTF-8, so was read as Windows-1252.", file=member.label
        )
    index, separator, _ = header
    rows = csv_rows("\n".join(lines[index:]), separator, member.label, index + 1)
    return Sheet(member.label, "", _filled(rows, member.label), separator)


def _workbook_sheets(member: Member, wanted: Callable[[Sheet], bool] | None) -> list[Sheet]:
    import openpyxl  # Slow to import, and many runs have no workbook.

    content = member.read(limits.TABLE_BYTES)
    values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    formulas = None if wanted else openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    sheets = []
    for page in values.worksheets:
        label = f"{member.label}, sheet {page.title}"
        page.reset_dimensions()
        rows: Iterator[Cells] = page.iter_rows(values_only=True)
        if formulas:
            written = formulas[page.title]
            written.reset_dimensions()
            rows = map(_flag_uncalculated, page.iter_rows(), written.iter_rows(values_only=True))
        numbered = enumerate(rows, 1)
        top = _filled(islice(numbered, 6), label)
        if wanted is None or wanted(Sheet(label, page.title, top)):
            top += _filled(numbered, label)
        sheets.append(Sheet(label, page.title, top))
    return sheets


def _flag_uncalculated(cells: Cells, formulas: Cells) -> Cells:
    """A formula that was never calculated has no value, and must not pass for a blank."""
    return [
        _UNCALCULATED
        if cell.value is None and formula is not None and cell.data_type == "n"
        else cell.value
        for cell, formula in zip(cells, formulas, strict=True)
    ]


def read_sheets(
    member: Member, score: Score, found: Findings, wanted: Callable[[Sheet], bool] | None = None
) -> list[Sheet]:
    """`score` rates a row as a header. `wanted` sees a sheet's top rows, to skip the rest."""
    with reading(member.label):
        if member.format is Format.TEXT:
            return [_text_sheet(member, score, found)]
        if member.format is Format.PARQUET:
            return []
    try:
        with warnings.catch_warnings(action="ignore"):
            return _workbook_sheets(member, wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML happens to trip.
        raise unreadable(member.label, error) from error
