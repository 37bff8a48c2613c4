"""A batch's columns as arrays. Each distinct text is read once, by the shared cell readers."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tnuos_pipeline.domain.names import unit_id
from tnuos_pipeline.sources.cells import tidy
from tnuos_pipeline.sources.dates import parse_date, parse_utc
from tnuos_pipeline.sources.half_hourly.calendar import (
    DAY_COUNT,
    DAYS_FROM_1970,
    FIRST_DAY,
    LAST_DAY,
    Ints,
    day_index,
)
from tnuos_pipeline.sources.half_hourly.layouts import SETTLEMENT_RUNS
from tnuos_pipeline.sources.numbers import CellError, NumberStyle

Floats = NDArray[np.float64]
FAULTY = -2
"""Stands for a cell that is blank or cannot be read."""
_ISO_TIMES = ("%Y-%m-%dT%H:%M:%SZ", "%Y%m%d%H%M%S")
_MOST_REMEMBERED = 50_000


class Decoder:
    """Maps texts to whole numbers, remembering them from batch to batch."""

    def __init__(self, read: Callable[[str], int], blank: int = FAULTY) -> None:
        self._read, self._blank = read, blank
        self._forget()

    def _forget(self) -> None:
        self._texts = pl.Series([], dtype=pl.String)
        self._known = pl.Enum(self._texts)
        self._values = np.array([self._blank])

    def _value(self, text: str) -> int:
        try:
            return self._read(text) if text.strip() else self._blank
        except CellError:
            return FAULTY

    def __call__(self, cells: pl.Series) -> Ints:
        cells = cells.cast(pl.String)
        if len(self._texts) > _MOST_REMEMBERED:
            self._forget()
        codes = cells.cast(self._known, strict=False) if len(self._texts) else None
        if codes is None or codes.null_count() > cells.null_count():
            new = (cells if codes is None else cells.filter(codes.is_null())).unique().drop_nulls()
            values = [self._value(text) for text in new.to_list()]
            self._values = np.array([*self._values[:-1], *values, self._blank])
            self._texts = pl.concat([self._texts, new], rechunk=True)
            self._known = pl.Enum(self._texts)
            codes = cells.cast(self._known)
        places = codes.to_physical()
        if places.null_count():
            places = places.cast(pl.Int64).fill_null(-1)
        return self._values.take(places.to_numpy())

    def in_runs(self, cells: pl.Series) -> Ints:
        """Quicker for a column, such as the date, whose value seldom changes from row to row."""
        runs = cells.cast(pl.String).rle().struct
        return np.repeat(self(runs.field("value")), runs.field("len").to_numpy())


@lru_cache(maxsize=_MOST_REMEMBERED)
def clean_unit_id(text: str) -> str:
    return unit_id(tidy(text).strip('"'))


def read_day(text: str) -> int:
    index = day_index(parse_date(text))
    if not 0 <= index < DAY_COUNT:
        raise CellError(f"is outside {FIRST_DAY} to {LAST_DAY}", "Correct it.")
    return index


def read_period(text: str) -> int:
    value = NumberStyle().number(text)
    if not value.is_integer() or not 1 <= value <= 50:
        raise CellError("is not a whole number from 1 to 50", "Correct it.")
    return int(value)


def read_run(text: str) -> int:
    """Its place in the order of settlement runs, from 1."""
    if tidy(text).upper() not in SETTLEMENT_RUNS:
        raise CellError("is not a settlement run", f"Use one of {', '.join(SETTLEMENT_RUNS)}.")
    return SETTLEMENT_RUNS.index(tidy(text).upper()) + 1


def read_time(text: str, month_first: bool = False) -> int:
    return int(parse_utc(text, month_first).timestamp())


def _whole(cells: pl.Series) -> Ints:
    return (
        (cells.cast(pl.Int64).fill_null(FAULTY) if cells.null_count() else cells)
        .to_numpy()
        .astype(np.int64, copy=False)
    )


def days(cells: pl.Series, decoder: Decoder) -> Ints:
    if isinstance(cells.dtype, pl.Datetime):
        cells = (
            cells.dt.convert_time_zone("Europe/London") if cells.dtype.time_zone else cells
        ).dt.date()
    if cells.dtype != pl.Date:
        return decoder.in_runs(cells)
    index = _whole(cells.to_physical()) - DAYS_FROM_1970
    return np.where((index >= 0) & (index < DAY_COUNT), index, FAULTY)


def periods(cells: pl.Series, decoder: Decoder) -> Ints:
    return _whole(cells) if cells.dtype.is_integer() else decoder(cells)


def seconds(cells: pl.Series, decoder: Decoder) -> Ints:
    """Seconds since 1970, UTC."""
    if cells.dtype == pl.String:
        for layout in _ISO_TIMES:
            with suppress(pl.exceptions.PolarsError):
                cells.head(1).str.to_datetime(layout)
                cells = cells.str.to_datetime(layout, time_unit="ms")
                break
    return _whole(cells.dt.epoch("s")) if isinstance(cells.dtype, pl.Datetime) else decoder(cells)


def read_number(text: str, style: NumberStyle) -> float:
    if "%" in text or "£" in text:
        raise CellError("is not an amount of energy or power", "Give a plain number.")
    return style.number(text)


def numbers(cells: pl.Series, style: NumberStyle) -> Floats:
    """NaN where a cell is blank or cannot be read."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64).to_numpy()
    texts = cells.cast(pl.String).str.strip_chars()
    # Anything but a figure such as 1.234 shows the file's decimal mark.
    for mark in (r"\.", ","):
        telling = texts.str.contains(
            rf"^-?0{mark}\d|{mark}(\d\d?|\d{{4,}})-?\)?$|\d[.,]\d+{mark}\d"
        )
        style.observe(texts.filter(telling).head(20))
    if style.marks_seen == {","}:
        plain = texts.str.replace(r"^(-?\d+)(?:,(\d+))?$|^.*$", "${1}.${2}")
    else:
        plain = texts if style.reads_points_as_decimal else texts.str.extract(r"^(-?\d+)$")
    values = plain.cast(pl.Float64, strict=False)
    odd = {}
    for text in texts.filter(values.is_null()).drop_nulls().unique():
        with suppress(CellError):
            odd[text] = read_number(text, style)
    if odd:
        values = values.fill_null(texts.replace_strict(odd, default=None, return_dtype=pl.Float64))
    return values.to_numpy()
