"""Text as people save it: any common encoding, line ending and separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any, cast

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.files import Member

SEPARATORS = ",;\t|"
HEADER_WITHIN_ROWS = 40
SNIFF_BYTES = 4096
_OR_WINDOWS = "tnuos-windows-1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONE_RETURN = re.compile(rb"\r[^\n]")


class _AsUtf8(io.RawIOBase):
    """Transcodes, and turns every kind of line ending into a line feed."""

    def __init__(self, stream: IO[bytes], encoding: str) -> None:
        errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
        self._text = io.TextIOWrapper(stream, encoding, errors, newline=None)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # A character is at most four bytes, and buffered reads ask for thousands.
        content = self._text.read(len(buffer) // 4).encode("utf-8", "surrogateescape")
        buffer[: len(content)] = content
        return len(content)


def encoding_to_convert(start: bytes) -> str | None:
    head = start[:SNIFF_BYTES]
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) // 3 and head.strip(b"\0"):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8-sig" if _LONE_RETURN.search(head) else None


@contextmanager
def open_text(member: Member) -> Iterator[IO[bytes]]:
    """UTF-8 or Windows-1252 bytes with no byte-order mark; a clean file is not copied."""
    with member.open() as stream:
        head = stream.read(SNIFF_BYTES)
    with member.open() as stream:
        if encoding := encoding_to_convert(head):
            yield cast(IO[bytes], io.BufferedReader(_AsUtf8(stream, encoding)))
        else:
            stream.read(len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0)
            yield stream


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, as a UTF-8 file edited in a Windows program can hold both."""
    bad = cast(UnicodeDecodeError, error)
    return bad.object[bad.start : bad.end].decode("cp1252", errors="replace"), bad.end


codecs.register_error(_OR_WINDOWS, _as_windows_1252)


def decode(content: bytes) -> tuple[str, bool]:
    """The text, and whether any of it had to be taken as Windows-1252."""
    try:
        return content.decode("utf-8"), False
    except UnicodeDecodeError:
        return content.decode("utf-8", errors=_OR_WINDOWS), True


def read_text(member: Member) -> tuple[str, bool]:
    with open_text(member) as stream:
        content = stream.read(limits.TABLE_BYTES + 1)
    if len(content) > limits.TABLE_BYTES:
        raise limits.exceeded(member.label, limits.size(limits.TABLE_BYTES))
    return decode(content)


def csv_rows(
    text: str, separator: str, label: str, first_row: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts."""
    row = first_row
    # Strict parsing finds a quote left open, but would refuse padding after a closed one.
    padding = re.compile(rf'" +(?={re.escape(separator)}|\r?$)', re.MULTILINE)
    lines = io.StringIO(padding.sub('"', text), newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield row, cells
            row = first_row + reader.line_num
    except csv.Error as error:
        raise fault(
            f"The row cannot be split into cells ({error}).",
            "Look for a stray or missing quotation mark.",
            file=label,
            row=row,
        ) from error


def find_header(
    lines: Sequence[str], score: Callable[[Sequence[str]], int]
) -> tuple[int, str, list[str]] | None:
    """The line and separator that give the best-scoring header, with its cells."""
    best, best_score = None, 0
    for index, line in enumerate(islice(lines, HEADER_WITHIN_ROWS)):
        if len(line) > csv.field_size_limit():
            break
        for separator in (each for each in SEPARATORS if each in line):
            cells = next(
                csv.reader(
                    [line.replace("\r", "").rstrip("\n")],
                    delimiter=separator,
                    skipinitialspace=True,
                ),
                [],
            )
            if (points := score(cells[: limits.TABLE_COLUMNS])) > best_score:
                best, best_score = (index, separator, cells), points
    return best
