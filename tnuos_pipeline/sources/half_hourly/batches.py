"""A file as batches of rows, so that memory does not grow with its size."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.cells import tidy
from tnuos_pipeline.sources.files import Member
from tnuos_pipeline.sources.half_hourly.layouts import (
    Layout,
    Reading,
    UnrecognisedError,
    header_score,
    recognise,
)
from tnuos_pipeline.sources.numbers import NumberStyle
from tnuos_pipeline.sources.sheets import Cells, read_sheets

BLOCK_BYTES = 12 * limits.MB
_SLICE_ROWS = 1_000_000
_BATCH_ROWS = 250_000


@dataclass(frozen=True)
class Batch:
    layout: Layout
    frame: pl.DataFrame
    """A column for each of the layout's roles: typed if it came that way, else text."""
    rows: Sequence[int]
    """Each row's number in the file."""
    style: NumberStyle = field(default_factory=NumberStyle)
    size: int = 0
    """How many bytes of text it came from, where that is known."""


def text_batch(layout: Layout, rows: Sequence[tuple[int, Cells]], style: NumberStyle) -> Batch:
    def text(cells: Cells, place: int) -> str | None:
        return tidy(cells[place]) or None if place < len(cells) else None

    frame = pl.DataFrame(
        pl.Series(role, [text(cells, place) for _, cells in rows], pl.String)
        for role, place in layout.columns.items()
    )
    return Batch(layout, frame, [number for number, _ in rows], style)


def parquet_batches(member: Member, reading: Reading) -> Iterator[Batch]:
    source = member.path or io.BytesIO(member.read(limits.PACKED_PARQUET_BYTES))
    scan = pl.scan_parquet(source, glob=False)
    header = scan.collect_schema().names()
    layout = recognise(header, reading, member.label)
    wanted = scan.select(pl.nth(place).alias(role) for role, place in layout.columns.items())
    # Slices, not a stream, which would read ahead of what has been used.
    for start in count(0, _SLICE_ROWS):
        frame = wanted.slice(start, _SLICE_ROWS).collect(engine="in-memory")
        more = frame.height == _SLICE_ROWS
        if more and not start and scan.select(pl.len()).collect().item() > limits.FEED_ROWS:
            raise limits.exceeded(member.label, f"{limits.FEED_ROWS:,} rows")
        for offset in range(0, frame.height, _BATCH_ROWS):
            part, first = frame.slice(offset, _BATCH_ROWS), start + offset + 1
            yield Batch(layout, part, range(first, first + part.height))
        if not more:
            return


def workbook_batches(member: Member, reading: Reading, found: Findings) -> Iterator[Batch]:
    sheets = [sheet for sheet in read_sheets(member, header_score, found) if sheet.rows]
    if all(sheet.header_index(header_score) is None for sheet in sheets):
        raise UnrecognisedError
    for sheet in sheets:
        index = sheet.header_index(header_score)
        if index is None:
            found.warn(
                "file_not_read", "It is not half-hourly data, so is not read.", file=sheet.label
            )
        else:
            layout = recognise(sheet.rows[index][1], reading, sheet.label)
            yield text_batch(layout, sheet.rows[index + 1 :], NumberStyle())
