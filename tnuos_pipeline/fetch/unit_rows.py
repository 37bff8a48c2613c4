"""Whose rows are whose, which half hours they cover, and which of two answers is the better."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tnuos_pipeline.domain.names import unit_id
from tnuos_pipeline.domain.years import PERIOD_SECONDS, day_start_utc, days_between
from tnuos_pipeline.fetch.datasets import DAY, GRID_UNIT, PERIOD, PN, RUN, UNIT, Dataset
from tnuos_pipeline.sources.half_hourly.layouts import SETTLEMENT_RUNS

Days = tuple[date, date]
_START, _END = (pl.col(name).dt.epoch("s") for name in ("timeFrom", "timeTo"))


def half_hours(days: Days) -> range:
    """Counted from 1970, so that clock changes need no care."""
    first, stop = (day_start_utc(day) for day in (days[0], days[1] + timedelta(days=1)))
    return range(int(first.timestamp()) // PERIOD_SECONDS, int(stop.timestamp()) // PERIOD_SECONDS)


def _tidied(ids: pl.Series) -> pl.Series:
    return ids.replace({each: unit_id(each) for each in ids.unique().drop_nulls()})


def identified(rows: pl.DataFrame, elexon_ids: Mapping[str, str]) -> pl.DataFrame:
    """A null `bmUnit` is filled in where the unit's other rows, or the unit list, give it."""
    rows = rows.with_columns(_tidied(rows[UNIT]), _tidied(rows[GRID_UNIT]))
    if not rows[UNIT].null_count():
        return rows
    pairs = rows.select(GRID_UNIT, UNIT).drop_nulls().unique()
    known = dict(elexon_ids) | dict(pairs.filter(pl.col(GRID_UNIT).is_unique()).iter_rows())
    filled = pl.col(GRID_UNIT).replace_strict(known, default=None, return_dtype=pl.String)
    return rows.with_columns(pl.coalesce(UNIT, filled))


def by_stem(units: Sequence[str], elexon_ids: Mapping[str, str]) -> dict[str, str]:
    """Adds the usual National Grid id, Elexon's less its prefix, for units that the list lacks.

    That is no rule, so it serves only for an answer to a request for these very units.
    """
    stems = [unit.partition("_")[2] or unit for unit in units]
    unlisted = set(units) - set(elexon_ids.values())
    return {
        stem: unit
        for stem, unit in zip(stems, units, strict=True)
        if unit in unlisted and stem != unit and stems.count(stem) == 1
    } | dict(elexon_ids)


def owner(units: Sequence[str], elexon_ids: Mapping[str, str]) -> pl.Expr:
    """Which of the units each row belongs to, by either of its ids, as in a run; else null."""
    wanted = set(units)
    names = {grid: unit for grid, unit in elexon_ids.items() if unit in wanted}
    names |= {unit: unit for unit in units}
    return pl.coalesce(
        pl.col(name).replace_strict(names, default=None, return_dtype=pl.String)
        for name in (UNIT, GRID_UNIT)
    ).alias("owner")


def covered(
    dataset: Dataset, rows: pl.DataFrame, owners: pl.Expr, units: Sequence[str], month: Days
) -> NDArray[np.bool_]:
    """For each unit and half hour. PN covers one only when its segments fill it."""
    span, place = half_hours(month), owners.cast(pl.Enum(units)).to_physical().cast(pl.Int64)
    if dataset is PN:
        slot = pl.col("slot")
        pieces = (
            rows.select(place, start=_START, end=_END)
            .unique()
            .with_columns(
                slot=pl.int_ranges(
                    pl.col("start") // PERIOD_SECONDS, (pl.col("end") - 1) // PERIOD_SECONDS + 1
                )
            )
            .explode("slot")
            .with_columns(
                seconds=pl.min_horizontal("end", (slot + 1) * PERIOD_SECONDS)
                - pl.max_horizontal("start", slot * PERIOD_SECONDS)
            )
        )
    else:
        opens = {day: half_hours((day, day)).start for day in days_between(*month)}
        slot = pl.col(DAY).replace_strict(opens, default=None) + pl.col(PERIOD) - 1
        pieces = rows.select(place, slot=slot).with_columns(seconds=PERIOD_SECONDS)
    pieces = pieces.drop_nulls().filter(pl.col("slot").is_between(span.start, span.stop, "left"))
    cells = pieces["owner"] * len(span) + pieces["slot"] - span.start
    seconds = np.bincount(cells, pieces["seconds"], minlength=len(units) * len(span))
    return seconds.reshape(len(units), len(span)) >= PERIOD_SECONDS


def best_of(dataset: Dataset, held: pl.DataFrame, answer: pl.DataFrame) -> pl.DataFrame:
    """Each period comes from the answer, unless what is held is a later run or a fuller PN."""
    if held.is_empty():
        return answer
    period = ["either_id", DAY, PERIOD]
    held, answer = (
        rows.unique(maintain_order=True).with_columns(either_id=pl.coalesce(UNIT, GRID_UNIT))
        for rows in (held, answer)
    )
    if dataset is PN:
        worth = (_END - _START).sum().clip(upper_bound=PERIOD_SECONDS)
    else:
        ranks = {run: rank for rank, run in enumerate(SETTLEMENT_RUNS)}
        worth = pl.col(RUN).str.to_uppercase().replace_strict(ranks, default=None).max()
    old, new = (rows.group_by(period).agg(worth=worth) for rows in (held, answer))
    worse = new.join(old, period).filter(pl.col("worth") < pl.col("worth_right"))
    answer = answer.join(worse, period, how="anti")
    return pl.concat([held.join(answer, period, how="anti"), answer]).drop("either_id")
