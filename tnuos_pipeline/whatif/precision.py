"""How many decimal places a cell shows its reader."""

import io
import math
import re
import warnings
from collections.abc import Mapping
from decimal import Decimal

from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.cells import tidy
from tnuos_pipeline.sources.files import Member

Formats = Mapping[tuple[int, int], str]
"""Excel's number formats by row and position, without their literal text."""
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_PATTERN = re.compile(r"[0#?][0#?,]*?(?:\.([0#?]*))?(,*)(?![0#?,.])")
_EXPONENT = re.compile(r"(?<=\d)[eE][-+]?\d+")


def number_formats(workbook: Member, sheet: str) -> Formats:
    import openpyxl  # Slow to import, and most files are CSV.

    with warnings.catch_warnings(action="ignore"):
        content = io.BytesIO(workbook.read(limits.TABLE_BYTES))
        page = openpyxl.load_workbook(content, read_only=True, data_only=True)[sheet]
        page.reset_dimensions()
        return {
            (row, position): _LITERAL.sub("", cell.number_format or "").split(";")[0]
            for row, cells in enumerate(page.iter_rows(), 1)
            for position, cell in enumerate(cells)
            if isinstance(cell.value, int | float)
        }


def _formatted_places(number_format: str) -> int | None:
    """None for a format that fixes no precision, such as General."""
    pattern = _PATTERN.search(number_format)
    if not pattern or re.search("[eE/]", number_format):
        return None
    # Each comma at the end shows the number in thousands.
    return len(pattern[1] or "") + 2 * ("%" in number_format) - 3 * len(pattern[2])


def places_shown(cell: object, value: float, number_format: str = "") -> int:
    """Of `value`, which is what the cell was read as: 45.2% shows three places of 0.452."""
    places = _formatted_places(number_format)
    if places is not None and isinstance(cell, int | float):
        return places + (round(math.log10(cell / value)) if value else 0)
    text = format(Decimal(f"{cell:.15g}"), "f") if isinstance(cell, float) else tidy(cell)
    digits = re.sub(r"\D", "", _EXPONENT.sub("", text))
    if not value:
        return len(digits) - 1 + 2 * ("%" in text)
    return round(math.log10(int(digits)) - math.log10(abs(value)))
