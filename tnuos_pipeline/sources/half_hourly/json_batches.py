"""Elexon Insights JSON: a bare array, one wrapped in `{"data": [...]}`, or a record a line."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import polars as pl

from tnuos_pipeline.domain.findings import InputError, fault
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.half_hourly import batches
from tnuos_pipeline.sources.half_hourly.batches import Batch, text_batch
from tnuos_pipeline.sources.half_hourly.layouts import (
    NUMBER_ROLES,
    Layout,
    Reading,
    UnrecognisedError,
    recognise,
)
from tnuos_pipeline.sources.numbers import NumberStyle
from tnuos_pipeline.sources.text import decode

_ARRAY_START = re.compile(rb'\s*\[|\s*\{.*?"data"\s*:\s*\[', re.DOTALL | re.IGNORECASE)
_BETWEEN_RECORDS = re.compile(rb"\}\s*,?\s*\{")
# Optional in Elexon's spec, so the first record need not show it.
_RUN_KEY = "settlementRunType"
_HEAD_BYTES = 65_536


def _invalid(label: str, why: object, row: int | None) -> InputError:
    return fault(
        f"It is not valid JSON from this record on: {why}.",
        "It may be cut short: download it again.",
        file=label,
        row=row,
    )


def _pieces(stream: IO[bytes], rest: bytes, label: str) -> Iterator[tuple[bytes, bool]]:
    """Runs of whole records, and whether each is the last. A cut inside a string fails to parse."""
    while block := stream.read(batches.BLOCK_BYTES):
        cuts = list(_BETWEEN_RECORDS.finditer(rest, max(0, len(rest) - _HEAD_BYTES)))
        if cuts:
            yield rest[: cuts[-1].start() + 1], False
            rest = rest[cuts[-1].end() - 1 :]
        elif len(rest) > limits.LINE_BYTES:
            raise limits.exceeded(label, f"{limits.size(limits.LINE_BYTES)} for one record")
        rest += block
    yield rest, True


def _as_array(piece: bytes, last: bool, lines: bool, wrapped: bool) -> bytes:
    if lines:
        return b"[" + b",".join(line for line in piece.splitlines() if line.strip()) + b"]"
    if not last:
        return b"[" + piece + b"]"
    if not wrapped:
        return b"[" + piece
    records, bracket, after = piece.partition(b"]")
    if after.strip() == b"}":
        return b"[" + records + bracket
    # Other keys follow the array, so only a full parse can tell where it ends.
    return json.dumps(json.loads('{"data":[' + decode(piece)[0])["data"]).encode()


def _parse(array: bytes, layout: Layout, keys: list[str], first_row: int) -> Batch:
    names = {keys[place]: role for role, place in layout.columns.items()}
    # Polars would read a period of 1.5 as 1, and true as 1, so neither is left to it.
    schema = {
        key: pl.Float64() if role in NUMBER_ROLES else pl.String() for key, role in names.items()
    }
    if b"true" not in array and b"false" not in array:
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_json(array, schema=schema).rename(names)
            return Batch(layout, frame, range(first_row, first_row + frame.height))
    records: list[Any] = json.loads(decode(array)[0])
    if not all(isinstance(record, dict) for record in records):
        raise ValueError("the array holds something other than records")
    rows = [(n, [record.get(key) for key in keys]) for n, record in enumerate(records, first_row)]
    return text_batch(layout, rows, NumberStyle())


def json_batches(stream: IO[bytes], reading: Reading, label: str) -> Iterator[Batch]:
    """A row number is the record's place in the array."""
    head = stream.read(_HEAD_BYTES)
    start = _ARRAY_START.match(head)
    body = head[start.end() :] if start else head
    wrapped = bool(start) and head.lstrip().startswith(b"{")
    next_row = 1
    try:
        layout, keys = None, []
        if not body.lstrip().startswith(b"]"):
            record, _ = json.JSONDecoder().raw_decode(decode(body)[0].lstrip())
            if not isinstance(record, dict):
                raise UnrecognisedError
            keys = list(record)
            layout = recognise(keys, reading, label)
            if "run" not in layout.columns:
                keys.append(_RUN_KEY)
                layout = recognise(keys, reading, label)
        for piece, last in _pieces(stream, body, label):
            array = _as_array(piece, last, lines=not start, wrapped=wrapped)
            if layout is None:
                json.loads(array)  # An empty answer holds no rows, but must still be whole.
                continue
            batch = _parse(array, layout, keys, next_row)
            next_row += len(batch.rows)
            yield batch
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise _invalid(label, getattr(error, "msg", error), next_row) from error
