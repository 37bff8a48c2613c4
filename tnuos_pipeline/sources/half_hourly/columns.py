"""A batch's columns as arrays. Each distinct text is read once, by the shared cell readers."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from itertools import compress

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
from tnuos_pipeline.sources.half_hourly.clues import BLANKS
from tnuos_pipeline.sources.half_hourly.layouts import SETTLEMENT_RUNS
from tnuos_pipeline.sources.numbers import CellError, NumberStyle

Floats = NDArray[np.float64]
FAULTY = -2
"""Stands for a cell that is blank or cannot be read."""
NO_ZONE = -3
"""Stands for a time that gives no zone."""
_MOST_REMEMBERED = 50_000
_FEW_RUNS = 200
_LONGEST_TURN = 20_000
_EPOCH_MILLISECONDS = re.compile(r"[12][0-9]{12}")
_ZONED = re.compile(r"([0-9]:[0-9]{2}|T[0-9]{4}).*(Z|UTC|GMT|[+-][0-9]{2}(:?[0-9]{2})?)$", re.I)
_ELEXON_TIME = re.compile(r"20[0-9-]{8}T[0-9:]{8}Z")
_ZONE_NAME = re.compile(r"\[[\w/]+\]$")
_TICKS_A_SECOND = {"ms": 10**3, "us": 10**6, "ns": 10**9}


class Decoder:
    """Maps texts to whole numbers, remembering them from batch to batch and file to file."""

    def __init__(self, read: Callable[[str], int], blank: int = FAULTY) -> None:
        self._blank = blank

        @lru_cache(maxsize=_MOST_REMEMBERED)
        def value(text: str | None) -> int:
            try:
                return read(text) if text and text.strip() else blank
            except CellError:
                return FAULTY

        self._value = value
        self._learn([])
        self._turn = pl.Series([""]), [""], np.array([blank])
        self._last_turns = self._turn

    def _learn(self, texts: list[str]) -> None:
        self._texts, self._known = texts, pl.Enum(texts)
        self._values = np.array([*map(self._value, texts), self._blank])

    def _codes(self, cells: pl.Series) -> pl.Series:
        if isinstance(cells.dtype, pl.Enum):
            if cells.dtype != self._known:
                self._learn(cells.dtype.categories.to_list())
            return cells
        cells = cells if cells.dtype == pl.String else cells.cast(pl.String)
        codes = cells.cast(self._known, strict=False)
        if codes.null_count() > cells.null_count():
            # Mostly new texts, as with the times in a file sorted by time: start afresh.
            if len(self._texts) > _MOST_REMEMBERED or codes.null_count() > len(cells) // 2:
                self._learn(cells.unique().drop_nulls().to_list())
            else:
                self._learn(
                    self._texts + cells.filter(codes.is_null()).unique().drop_nulls().to_list()
                )
            codes = cells.cast(self._known)
        return codes

    def __call__(self, cells: pl.Series, texts_met: set[str] | None = None) -> Ints:
        codes = self._codes(cells).to_physical()
        places = (
            (codes.cast(pl.Int64).fill_null(-1) if codes.null_count() else codes)
            .to_numpy()
            .astype(np.intp)
        )
        if texts_met is not None:
            met = np.zeros(len(self._values), bool)
            met[places] = True
            texts_met.update(compress(self._texts, met.tolist()))
        return self._values.take(places)

    def only_value(self, cells: pl.Series) -> int | None:
        """The value of a column whose cells are all the same."""
        if cells.null_count() or cells.dtype not in (pl.String, pl.Enum):
            return None
        first = cells[0]
        return self._value(first) if cells[-1] == first and (cells == first).all() else None

    def in_runs(self, cells: pl.Series) -> Ints:
        """Quicker for a column, such as the date, whose value seldom changes from row to row."""
        if (value := self.only_value(cells)) is not None:
            return np.full(len(cells), value)
        if cells.dtype != pl.String:
            return self(cells)
        texts, lengths = (runs := cells.rle().struct.unnest())["value"], runs["len"].to_numpy()
        values = np.array([*map(self._value, texts)]) if len(texts) < _FEW_RUNS else self(texts)
        return np.repeat(values, lengths)

    def in_turns(self, cells: pl.Series, texts_met: set[str]) -> Ints:
        """Quicker for units, where a feed lists them in the same order in every period."""
        if cells.dtype != pl.String or cells.null_count():
            return self(cells, texts_met)
        last, texts, values = self._last_turns
        if len(cells) == len(last) and cells.equals(last):  # As from one day's file to the next.
            texts_met.update(texts)
            return values.copy()
        turn, texts, values = self._turn
        if not cells[: len(turn)].equals(turn) or not _repeats(cells, len(turn)):
            again = np.flatnonzero((cells[:_LONGEST_TURN] == cells[0]).to_numpy())
            if len(again) < 2 or not _repeats(cells, int(again[1])):
                return self(cells, texts_met)
            texts = cells[: int(again[1])].to_list()
            turn = pl.Series(texts)  # A copy, as a slice would keep the whole block alive.
            values = self(turn)
            self._turn = turn, texts, values
        texts_met.update(texts)
        values = np.tile(values, -(-len(cells) // len(values)))[: len(cells)]
        if len(cells) <= _MOST_REMEMBERED:
            self._last_turns = cells, texts, values.copy()
        return values


def _repeats(cells: pl.Series, every: int) -> bool:
    if not 0 < every < len(cells) or cells[-1] != cells[-1 - every]:
        return False
    return bool((cells[every:] == cells[:-every]).all())


def filled(cells: pl.Series) -> NDArray[np.bool_]:
    if cells.dtype.is_float():
        cells = cells.fill_nan(None)
    elif cells.dtype in (pl.String, pl.Enum, pl.Categorical):
        texts = cells.cast(pl.String).str.strip_chars().str.to_lowercase()
        return (~texts.is_in(BLANKS)).fill_null(False).to_numpy()
    return cells.is_not_null().to_numpy()


@lru_cache(maxsize=_MOST_REMEMBERED)
def clean_unit_id(text: str) -> str:
    return unit_id(tidy(text).strip('"'))


def _plain_time(text: str) -> str:
    """Without the forms that only programs write: pandas' milliseconds, and named zones."""
    text = _ZONE_NAME.sub("", text.strip())
    if _EPOCH_MILLISECONDS.fullmatch(text):
        return datetime.fromtimestamp(int(text) // 1000, UTC).isoformat()
    return f"{text[:-3].rstrip()}+01:00" if text.endswith("BST") else text


def read_day(text: str) -> int:
    index = day_index(parse_date(_plain_time(text)))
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
    if _ELEXON_TIME.fullmatch(text):  # Many times quicker, and a year has 17,520 of them.
        with suppress(ValueError):
            return int(datetime.fromisoformat(text).timestamp())
    return int(parse_utc(_plain_time(text), month_first).timestamp())


def read_zone(text: str) -> int:
    """`NO_ZONE` for a time that gives none. pandas writes milliseconds alike with one or none."""
    zoned = _ZONED.search(_plain_time(text)[:80]) and not _EPOCH_MILLISECONDS.fullmatch(text)
    return 0 if zoned or not re.search("[0-9]", text) else NO_ZONE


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
    index[(index < 0) | (index >= DAY_COUNT)] = FAULTY
    return index


def periods(cells: pl.Series, decoder: Decoder) -> Ints:
    return _whole(cells) if cells.dtype.is_integer() else decoder(cells)


def seconds(cells: pl.Series, decoder: Decoder) -> Ints:
    """Seconds since 1970, UTC."""
    if not isinstance(cells.dtype, pl.Datetime):
        return decoder(cells)
    return _whole(cells.to_physical()) // _TICKS_A_SECOND[cells.dtype.time_unit]


def read_number(text: str, style: NumberStyle) -> float:
    if "%" in text or "£" in text:
        raise CellError("is not an amount of energy or power", "Give a plain number.")
    return style.number(text)


def numbers(cells: pl.Series, style: NumberStyle) -> Floats:
    """NaN where a cell is blank or cannot be read."""
    if cells.dtype.is_numeric():
        return (cells if cells.dtype == pl.Float64 else cells.cast(pl.Float64)).to_numpy()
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
