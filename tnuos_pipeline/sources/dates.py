"""Dates and times as people and publishers write them. Figures are read day first."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from tnuos_pipeline.domain.years import london_date
from tnuos_pipeline.sources.numbers import CellError

_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_SERIAL = re.compile(r"[1-9][0-9]{4}([.,][0-9]+)?")
_STAMP = re.compile(r"[0-9]{14}")
_TIME = re.compile(
    r"[T\s,]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?\s*([ap]m)?\s*(Z|UTC|GMT|[+-][0-9]{2}:?[0-9]{2})?$",
    re.IGNORECASE,
)
_PARTS = re.compile(r"([0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[\s./,-]+" * 2 + r"([0-9]{1,4})")
_YEAR_THEN_MONTH = re.compile(
    r"(?P<year>20[0-9]{2})[\s./-]*(?P<month>[0-9]{2}|(?<=[ /-])[0-9]|[a-z]{3,9})"
)
_MONTH_THEN_YEAR = re.compile(
    r"(?P<month>[a-z]{3,9}|[0-9]{1,2}(?=\W+[0-9]{4}))[\s./,'-]*(?P<year>(20)?[0-9]{2})"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+")
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_PIECES = {
    "YYYY": r"(?P<year>20\d\d)",
    "YY": r"(?P<year>\d\d)",
    "MON": rf"(?P<month>(?:{'|'.join(name[:3] for name in _MONTHS)})[a-z]*)",
    "MM": r"(?P<month>\d\d)",
    "M": r"(?P<month>\d\d?)",
    "DD": r"(?P<day>\d\d)",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
}
_WHOLE_YEAR = (
    *("YYYY-M-D", "D-M-YYYY", "YYYY MM DD", "DD MM YYYY"),
    *("D-?MON-?YYYY", "MON-?D-YYYY", "YYYY-?MON-?D"),
)
_SHORT_YEAR = ("D-?MON-?YY", "DD-MM-YY")
_LAST_TWO_DIGIT_YEAR = 2049
_MONTH_REMEDY = "Write it as 2026-04, or April 2026."
_REMEDY = "Write it as 2026-04-01, or day first as 01/04/2026."


def _month(part: str) -> int:
    if part.isdigit():
        return int(part)
    return next((n for n, name in enumerate(_MONTHS, 1) if name.startswith(part)), 0)


def _calendar_day(text: str, month_first: bool) -> datetime:
    parts = _PARTS.fullmatch(_WEEKDAY.sub("", text.lower()))
    if not parts:
        raise ValueError(text)
    first, second, last = parts.groups()
    if first.isdigit() and len(first) == 4:
        return datetime(int(first), _month(second), int(last))
    if len(last) not in (2, 4):
        raise ValueError(text)
    year = int(last)
    if len(last) == 2:
        year += 2000 if year + 2000 <= _LAST_TWO_DIGIT_YEAR else 1900
    swapped = first.isalpha() or (month_first and second.isdigit())
    month, day = (first, second) if swapped else (second, first)
    return datetime(year, _month(month), int(day))


def _from_text(text: str, month_first: bool) -> datetime:
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if _STAMP.fullmatch(text):
        return datetime.fromisoformat(f"{text[:8]}T{text[8:]}")
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    clock = _TIME.search(text)
    if not clock:
        return _calendar_day(text, month_first)
    hour, minute, second, half, zone = clock.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    offset = "Z" if zone and zone[0] not in "+-" else zone or ""
    day = _calendar_day(text[: clock.start()], month_first).date()
    return datetime.fromisoformat(f"{day}T{hours:02d}:{minute}:{second or '00'}{offset}")


@lru_cache(maxsize=16_384)
def _plausible(text: str, month_first: bool) -> datetime | None:
    try:
        moment = _from_text(text, month_first)
    except (ValueError, OverflowError):
        return None
    # 31/12/9999 is a common "no end", but cannot be moved between time zones.
    return moment if moment.year >= 1900 and not (moment.tzinfo and moment.year == 9999) else None


def _moment(cell: object, month_first: bool) -> datetime:
    if isinstance(cell, datetime):
        return cell
    text = " ".join(str(cell)[:80].split())
    if moment := _plausible(text, month_first):
        return moment
    if _plausible(text, not month_first):
        raise CellError("seems to be month first, which is not accepted", _REMEDY)
    raise CellError("is not a date", _REMEDY)


def parse_date(cell: object) -> date:
    """A moment with a time zone gives its date in London."""
    moment = _moment(cell, month_first=False)
    return london_date(moment) if moment.tzinfo else moment.date()


def parse_month(cell: object) -> date:
    """The first day of a month, written alone or as any date within it."""
    text = " ".join(str(cell)[:80].lower().split())
    day_first, month_first = _plausible(text, False), _plausible(text, True)
    if day_first and month_first and month_first.day == 1 != day_first.day:
        raise CellError(
            "may be in January, or the first of a month with the month first", _MONTH_REMEDY
        )
    try:
        if parts := _YEAR_THEN_MONTH.fullmatch(text) or _MONTH_THEN_YEAR.fullmatch(text):
            return date(2000 + int(parts["year"]) % 100, _month(parts["month"]), 1)
        return parse_date(cell).replace(day=1)
    except ValueError:
        raise CellError("is not a month", _MONTH_REMEDY) from None


def parse_utc(cell: object, month_first: bool = False) -> datetime:
    """Elexon's times are UTC, with or without a suffix."""
    moment = _moment(cell, month_first)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _both_orders(cells: Iterable[object]) -> Iterator[tuple[str, datetime | None, datetime | None]]:
    """Each text that does not open with its year, read day first and month first."""
    for cell in cells:
        if isinstance(cell, str) and not cell[:4].isdigit():
            text = cell.strip()[:80]
            yield cell, _plausible(text, False), _plausible(text, True)


def unproven_day_first(cells: Iterable[object]) -> str | None:
    """A date that month first would change, if no date among these rules that reading out."""
    example = None
    for cell, day_first, month_first in _both_orders(cells):
        if day_first and not month_first:
            return None
        if day_first and day_first != month_first:
            example = example or cell
    return example


def misread_day_first(cells: Iterable[object]) -> frozenset[str]:
    """The dates that either order would fit, if those that only one fits are mostly month first."""
    either, lead = set(), 0
    for cell, day_first, month_first in _both_orders(cells):
        lead += bool(month_first) - bool(day_first)
        if day_first and month_first and day_first != month_first:
            either.add(cell)
    return frozenset(either if lead > 0 else ())


def _dates_within(words: str, form: str) -> Iterator[tuple[int, date]]:
    pattern = re.sub("([A-Z]+) ?", lambda piece: _PIECES[piece[1]], form)
    for parts in re.finditer(rf"(?<!\d){pattern}(?!\d)", words):
        with suppress(ValueError):
            year = 2000 + int(parts["year"]) % 100
            yield parts.start(), date(year, _month(parts["month"]), int(parts["day"]))


def date_within(text: str) -> date | None:
    """The first date in a file's name or a title, preferring one that has its whole year."""
    words = re.sub(r"[\W_]+", "-", text.lower())
    for forms in (_WHOLE_YEAR, _SHORT_YEAR):
        if dates := [each for form in forms for each in _dates_within(words, form)]:
            return min(dates)[1]
    return None
