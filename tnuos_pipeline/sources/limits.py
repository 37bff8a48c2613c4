"""Limits on input, well above national scale. docs/inputs.md lists them."""

from tnuos_pipeline.domain.findings import InputError, fault

MB = 2**20
GB = 2**30

FILES = 200_000
LINE_BYTES = MB
TABLE_BYTES = 32 * MB
TABLE_ROWS = 200_000
TABLE_COLUMNS = 500
TABLE_CELLS = 5_000_000
WORKBOOK_UNPACKED_BYTES = 128 * MB
FEED_BYTES = 32 * GB
FEED_ROWS = 1_000_000_000
PACKED_PARQUET_BYTES = GB // 2
ARCHIVE_DEPTH = 3
# Real feeds shrink up to about 100 times; an archive built to exhaust memory, about 1,000.
UNPACK_RATIO = 250
UNPACK_RATIO_FROM_BYTES = 32 * MB


def size(count: int) -> str:
    return f"{count // GB} GB" if count >= GB else f"{count // MB} MB"


def exceeded(file: str, what: str, row: int | None = None) -> InputError:
    return fault(
        f"It is over the limit of {what}.",
        "Check that it is the file you meant, or split it.",
        file=file,
        row=row,
    )
