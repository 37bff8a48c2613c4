"""What the web interface shows about a table."""

from typing import Any

import dagster as dg
import polars as pl

from tnuos_pipeline.domain.money import total
from tnuos_pipeline.schemas.table import Kind, Table

_PREVIEW_ROWS = 5
# Totals over these would count a revenue or a running balance more than once.
_NOT_ADDITIVE = ("revenue", "recovery", "liability", "paid_before", "cap_", "pre_existing")


def definition_metadata(table: Table) -> dict[str, Any]:
    columns = [
        dg.TableColumn(
            column.name,
            str(column.dtype),
            column.description,
            dg.TableColumnConstraints(nullable=column.optional),
        )
        for column in table.columns
    ]
    metadata: dict[str, Any] = {"dagster/column_schema": dg.TableSchema(columns)}
    lineage = {
        column.name: [dg.TableColumnDep(*source.split(".")) for source in column.made_from]
        for column in table.columns
        if column.made_from
    }
    if lineage:
        metadata["dagster/column_lineage"] = dg.TableColumnLineage(lineage)
    return metadata


def _totals(table: Table, frame: pl.DataFrame) -> dict[str, float]:
    """Only for columns with no blanks, and by method where a table has all three."""
    parts = {"": frame}
    if "method" in frame.columns:
        parts = {
            f" ({key[0]})": part for key, part in frame.partition_by("method", as_dict=True).items()
        }
    return {
        f"total {column.name}{label}": total(part[column.name])
        for column in table.columns
        if column.kind is Kind.MONEY and not any(word in column.name for word in _NOT_ADDITIVE)
        for label, part in parts.items()
        if not part[column.name].null_count()
    }


def run_metadata(table: Table, frame: pl.DataFrame) -> dict[str, Any]:
    metadata: dict[str, Any] = {"dagster/row_count": frame.height}
    if frame.is_empty():
        return metadata
    # A table and not Markdown, so that a station's name is never taken as markup.
    head = frame.head(_PREVIEW_ROWS).with_columns(pl.col(pl.Date).cast(pl.String))
    preview = dg.MetadataValue.table(
        [dg.TableRecord(row) for row in head.to_dicts()],
        dg.TableSchema([dg.TableColumn(name) for name in head.columns]),
    )
    lineage = {k: v for k, v in definition_metadata(table).items() if k.endswith("lineage")}
    return metadata | lineage | _totals(table, frame) | {"preview": preview}
