"""The files in which `tnuos draft` explains itself. No run reads them."""

from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Table

_CELL = (
    c.text("table", "The input table"),
    c.BM_UNIT.or_blank,
    c.text("column", "Its column"),
)
_GROUNDS = (
    c.text("sureness", "published, likely, unsure or guess"),
    c.text("evidence", "What it rests on"),
)
_AT_STAKE = c.money("at_stake_gbp", "How far the year's bill would move", 0).or_blank
_DRAFTED = c.text("drafted", "The drafted value").or_blank

EVIDENCE = Table(
    "evidence",
    "One row for each drafted value.",
    (c.STATION, *_CELL, c.text("value", "The drafted value").or_blank, *_GROUNDS),
)

REVIEW = Table(
    "review",
    "One row for each doubt, largest first.",
    (
        c.STATION.or_blank,
        c.text("topic", "The column in doubt, or the kind of doubt"),
        _AT_STAKE,
        _DRAFTED,
        c.text("alternative", "What it might be instead").or_blank,
        *_GROUNDS,
    ),
)

CHANGES = Table(
    "changes",
    "One row for each thing that your tables lack, or that the publishers' files contradict.",
    (
        c.STATION.or_blank,
        *_CELL,
        c.text("change", "lacking, contradicted or gone"),
        _AT_STAKE,
        c.text("yours", "What your table has").or_blank,
        _DRAFTED,
        *_GROUNDS,
    ),
)
