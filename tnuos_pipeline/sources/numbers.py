"""Numbers as people write them, with nothing guessed where two readings differ."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

_SPACES = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_DECORATION = re.compile(r"Â?£|\bGBP\b|%", re.IGNORECASE)
_LONGEST = 64


class CellError(ValueError):
    """`cause` completes a sentence that starts with the column and its value."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


def _unsigned(text: str) -> tuple[str, int]:
    digits = _DECORATION.sub("", text).replace("−", "-").replace("–", "-").strip()
    sign = 1
    if digits.startswith("(") and digits.endswith(")"):
        digits, sign = digits[1:-1], -1
    elif digits.endswith("-"):
        digits, sign = digits[:-1], -1
    elif digits.startswith(("-", "+")):
        digits, sign = digits[1:], -1 if digits[0] == "-" else 1
    return _SPACES.sub("", digits.strip()), sign


def _readings(digits: str) -> dict[str, float]:
    """The value under each decimal mark for which the digits make sense."""
    readings = {}
    for mark, other in (".,", ",."):
        ungrouped = digits.replace(other, "") if _GROUPED[mark].fullmatch(digits) else digits
        if other not in ungrouped and _PLAIN.fullmatch(plain := ungrouped.replace(mark, ".")):
            readings[mark] = float(plain)
    return readings


@dataclass
class NumberStyle:
    """What a file's own figures show about its decimal mark."""

    separator: str = ","
    marks_seen: set[str] = field(default_factory=set)

    def observe(self, cells: Iterable[object]) -> None:
        for cell in cells:
            if isinstance(cell, str) and len(cell) <= _LONGEST and ("," in cell or "." in cell):
                readings = _readings(_unsigned(cell)[0])
                if len(readings) == 1:
                    self.marks_seen.update(readings)

    @property
    def reads_points_as_decimal(self) -> bool:
        return self._decimal_mark(".") == "."

    def _decimal_mark(self, shown: str) -> str | None:
        """The mark to assume for a figure such as 1,234 or 1.234; None if it cannot be told."""
        if self.marks_seen:
            return next(iter(self.marks_seen)) if len(self.marks_seen) == 1 else None
        # Comma-separated files are British; semicolons go with decimal commas.
        return "." if self.separator == "," or (shown == "." and self.separator != ";") else None

    def number(self, cell: object) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            readings, digits, sign = {".": float(cell)}, "", 1
        else:
            digits, sign = _unsigned(cell) if isinstance(cell, str) else ("", 1)
            readings = _readings(digits) if len(digits) <= _LONGEST else {}
        if _EITHER.fullmatch(digits):
            mark = self._decimal_mark(digits[-4])
            if mark is None:
                raise CellError(
                    f"is ambiguous: {digits[-4]!r} may be a decimal mark or a thousands separator",
                    "Write the file's numbers with a decimal point and no thousands separator, "
                    "and save it with commas between cells.",
                )
            return sign * readings[mark]
        value = next(iter(readings.values()), math.nan)
        if not math.isfinite(value):
            raise CellError("is not a number", "Write it in figures, such as 1234.5.")
        return sign * value + 0.0
