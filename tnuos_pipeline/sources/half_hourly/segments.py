"""PN segments: straight lines in MW, whose area within a period is its FPN."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tnuos_pipeline.domain.years import PERIOD_SECONDS
from tnuos_pipeline.sources.half_hourly.calendar import Ints
from tnuos_pipeline.sources.half_hourly.columns import Floats

_SECONDS_AN_HOUR = 3600
_SAME_MW = 0.001
_SECOND_BITS = 11
_BAND_PIECES = 250_000


@dataclass(frozen=True)
class Pieces:
    """Segments that each lie within one period. `cell` names the unit and period."""

    cell: Ints
    start: NDArray[np.int16]
    end: NDArray[np.int16]
    from_mw: Floats
    to_mw: Floats

    def __len__(self) -> int:
        return len(self.cell)

    def __getitem__(self, which: NDArray[np.bool_] | Ints) -> "Pieces":
        places = np.flatnonzero(which) if which.dtype == bool else which
        return Pieces(*(column.take(places) for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["Pieces"]) -> "Pieces":
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    def level_mw(self, second: NDArray[np.int16]) -> Floats:
        along = (second - self.start) / (self.end - self.start)
        return self.from_mw + (self.to_mw - self.from_mw) * along

    @property
    def mwh(self) -> Floats:
        return (self.from_mw + self.to_mw) / 2 * (self.end - self.start) / _SECONDS_AN_HOUR

    def in_order(self) -> "Pieces":
        """Sorted by cell and time, with each repeated segment once."""
        key = (((self.cell << _SECOND_BITS) + self.start) << _SECOND_BITS) + self.end
        order = np.argsort(key, kind="stable")
        pieces, key = (self, key) if (np.diff(order) == 1).all() else (self[order], key[order])
        fresh = np.ones(len(key), bool)
        fresh[1:] = (
            (np.diff(key) != 0) | (np.diff(pieces.from_mw) != 0) | (np.diff(pieces.to_mw) != 0)
        )
        return pieces if fresh.all() else pieces[fresh]


@dataclass(frozen=True)
class Areas:
    cell: Ints
    mwh: Floats
    whole: NDArray[np.bool_]
    """Whether the segments fill the period."""
    unfinished: Pieces
    """The segments of periods that they do not fill; another file may hold the rest."""
    overlapping: Ints
    """Cells where segments overlap but agree, and are counted once."""
    conflicting: Ints


def split_at_periods(start: Ints, end: Ints, from_mw: Floats, to_mw: Floats) -> tuple[Ints, Pieces]:
    """Cut segments timed in UTC seconds at each half hour. `cell` counts half hours from 1970."""
    first = start // PERIOD_SECONDS
    count = (end - 1) // PERIOD_SECONDS - first + 1
    source, slot = np.arange(len(start)), first
    if (count > 1).any():
        source = np.repeat(source, count)
        slot = first[source] + np.arange(len(source)) - (np.cumsum(count) - count)[source]
        began, slope = start[source], ((to_mw - from_mw) / (end - start))[source]
        start = np.maximum(began, slot * PERIOD_SECONDS)
        end = np.minimum(end[source], (slot + 1) * PERIOD_SECONDS)
        from_mw, to_mw = (from_mw[source] + slope * (time - began) for time in (start, end))
    offsets = ((time - slot * PERIOD_SECONDS).astype(np.int16) for time in (start, end))
    return source, Pieces(slot, next(offsets), next(offsets), from_mw, to_mw)


def _without_overlaps(pieces: Pieces) -> tuple[Pieces, Ints, Ints]:
    base = pieces.cell << _SECOND_BITS
    reach = np.maximum.accumulate(base + pieces.end)
    later = np.flatnonzero((base + pieces.start)[1:] < reach[:-1]) + 1
    if not len(later):
        return pieces, later, later
    furthest = np.maximum.accumulate(np.where(base + pieces.end == reach, np.arange(len(base)), 0))
    over, under = pieces[later], pieces[furthest[later - 1]]
    until = np.minimum(over.end, under.end)
    differs = np.zeros(len(later), bool)
    for second in (over.start, until):
        differs |= np.abs(over.level_mw(second) - under.level_mw(second)) > _SAME_MW
    pieces = replace(pieces, from_mw=pieces.from_mw.copy(), start=pieces.start.copy())
    pieces.from_mw[later], pieces.start[later] = over.level_mw(until), until
    return (
        pieces[pieces.start < pieces.end],
        np.unique(over.cell[~differs]),
        np.unique(over.cell[differs]),
    )


def integrate(parts: list[Pieces]) -> Areas:
    """In bands of cells, so that sorting never needs several copies of a whole year.

    It empties `parts`, so that each can be freed once its last band is done.
    """
    waiting = [(part.cell.min(), part.cell.max(), part) for part in parts if len(part)]
    count = 1 + sum(map(len, parts)) // _BAND_PIECES
    parts.clear()
    if count == 1:
        return _integrate_band([part for _, _, part in waiting])
    lowest, highest = min(low for low, _, _ in waiting), max(high for _, high, _ in waiting)
    edges = np.linspace(lowest, highest + 1, count + 1).round().astype(np.int64)
    bands = []
    for start, stop in pairwise(edges):
        inside = [
            part
            if low >= start and high < stop
            else part[(part.cell >= start) & (part.cell < stop)]
            for low, high, part in waiting
            if low < stop
        ]
        waiting = [(low, high, part) for low, high, part in waiting if high >= stop]
        if any(map(len, inside)):
            bands.append(_integrate_band(inside))
    return Areas(
        unfinished=Pieces.joined([band.unfinished for band in bands]),
        **{
            name: np.concatenate([getattr(band, name) for band in bands])
            for name in vars(bands[0])
            if name != "unfinished"
        },
    )


def _integrate_band(parts: list[Pieces]) -> Areas:
    pieces, overlapping, conflicting = _without_overlaps(Pieces.joined(parts).in_order())
    firsts = np.flatnonzero(np.diff(pieces.cell, prepend=-1))
    whole = np.add.reduceat(pieces.end - pieces.start, firsts) == PERIOD_SECONDS
    return Areas(
        pieces.cell[firsts],
        np.add.reduceat(pieces.mwh, firsts),
        whole,
        pieces[~np.repeat(whole, np.diff(firsts, append=len(pieces)))],
        overlapping,
        conflicting,
    )
