"""Reads one half-hourly file, of any layout and packing, into an extract."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tnuos_pipeline.domain.findings import Finding, Findings, InputError, Severity
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.years import MOST_PERIODS_A_DAY as WIDTH
from tnuos_pipeline.domain.years import PERIOD_SECONDS, ChargingYear
from tnuos_pipeline.sources import files, limits
from tnuos_pipeline.sources.files import Format, InputFile, Member
from tnuos_pipeline.sources.half_hourly.batches import Batch, parquet_batches, workbook_batches
from tnuos_pipeline.sources.half_hourly.blocks import UnitDays
from tnuos_pipeline.sources.half_hourly.calendar import (
    DAY_COUNT,
    Ints,
    calendar,
    day_of,
    year_of,
    year_span,
)
from tnuos_pipeline.sources.half_hourly.columns import Floats, clean_unit_id
from tnuos_pipeline.sources.half_hourly.csv_batches import csv_batches
from tnuos_pipeline.sources.half_hourly.extract import Extract, Summary
from tnuos_pipeline.sources.half_hourly.json_batches import json_batches
from tnuos_pipeline.sources.half_hourly.layouts import Feed, Reading, UnrecognisedError
from tnuos_pipeline.sources.half_hourly.phybmdata import phybmdata_batches, phybmdata_separator
from tnuos_pipeline.sources.half_hourly.row_faults import RowFaults
from tnuos_pipeline.sources.half_hourly.rows import Decoders, Rows
from tnuos_pipeline.sources.half_hourly.segments import Pieces, integrate, split_at_periods
from tnuos_pipeline.sources.text import decode, open_text
from tnuos_pipeline.sources.unit_list import is_unit_list

CONFLICT_REMEDY = "Remove the wrong row, or mark the correction with a later settlement run."
OVERLAP_REMEDY = "Remove the wrong segment."
_SLAB_ROWS = 10_000
# More than a national year of PN holds; beyond it, repeated rows must not fill the memory.
_COMPACT_PIECES_AT = 8_000_000


def _batches(member: Member, reading: Reading, found: Findings) -> Iterator[Batch]:
    if member.format is Format.PARQUET:
        yield from parquet_batches(member, reading)
        return
    if member.format is Format.WORKBOOK:
        yield from workbook_batches(member, reading, found)
        return
    with open_text(member) as stream:
        head = decode(stream.read(1024))[0]
    if is_unit_list(head):
        raise UnrecognisedError
    with open_text(member) as stream:
        if head.lstrip().startswith(("[", "{")):
            yield from json_batches(stream, reading, member.label)
        elif separator := phybmdata_separator(head):
            yield from phybmdata_batches(stream, separator, reading, member.label, found)
        else:
            yield from csv_batches(stream, reading, member.label, found)


def name_period(units: tuple[str, ...], cell: int) -> str:
    """A cell is `(day * unit count + unit) * 50 + period - 1`."""
    unit_day, slot = divmod(int(cell), WIDTH)
    day, unit = divmod(unit_day, len(units))
    return f"{units[unit]}, {day_of(day)}, period {slot + 1}"


class _Reader:
    def __init__(self, file: InputFile, decoders: Decoders) -> None:
        self.label, self.decoders, self.wanted = file.label, decoders, decoders.wanted
        self.unit_count = max(1, len(self.wanted.ids))
        self.summary, self.faults, self.ids_met = Summary(), RowFaults(file.label), set[str]()
        self.grid_only_ids: set[str] = set()
        self.energy: dict[tuple[Feed, int], UnitDays] = {}
        self.any_row: dict[str, NDArray[np.bool_]] = {}
        self.days_seen = np.zeros(DAY_COUNT, bool)
        self.pieces: list[Pieces] = []
        self.compact_at = _COMPACT_PIECES_AT

    def add(self, batch: Batch, label: str) -> None:
        if batch.frame.is_empty():
            return
        if batch.layout.name not in self.summary.layouts:
            self.summary.layouts.append(batch.layout.name)
        self.summary.rows += batch.frame.height
        if self.summary.rows > limits.FEED_ROWS:
            raise limits.exceeded(label, f"{limits.FEED_ROWS:,} rows")
        rows = Rows(batch, label, self.decoders, self.faults, self.ids_met, self.grid_only_ids)
        if batch.layout.values:
            self._add_periods(rows)
        else:
            self._add_segments(rows)
        self.summary.listed_rows += int(np.count_nonzero(rows.sound & rows.listed))
        days = np.append(rows.day[1:][rows.day[1:] != rows.day[:-1]], rows.day[0])
        self.days_seen[days[days >= 0]] = True

    def _add_periods(self, rows: Rows) -> None:
        layout = rows.batch.layout
        period, run = rows.periods(rows.day), rows.runs()
        values = {
            feed: rows.numbers(role, may_be_blank=role == "period_fpn")
            for feed, (role, _) in layout.values.items()
        }
        if Feed.METERED in values:
            name = "idle_omitted" if layout.omits_idle_units else "any_row"
            if name not in self.any_row:
                self.any_row[name] = np.zeros(DAY_COUNT * WIDTH, bool)
            slots = rows.day * WIDTH
            slots += period
            slots -= 1
            self.any_row[name][slots if rows.sound.all() else slots[rows.sound]] = True
        unit_days = rows.day * self.unit_count
        unit_days += rows.unit
        ranks = [0] if run is None else np.flatnonzero(np.bincount(np.maximum(run, 0))).tolist()
        for feed, (role, factor) in layout.values.items():
            usable = rows.sound & rows.listed
            if role == "period_fpn":
                usable &= ~np.isnan(values[feed])
            mwh = values[feed] if factor == 1 else values[feed] * factor
            for rank in ranks:
                chosen = usable if len(ranks) == 1 else usable & (run == rank)
                if chosen.all():
                    self._place(feed, rank, unit_days, period, mwh, rows, None)
                else:
                    at = np.flatnonzero(chosen)
                    self._place(feed, rank, unit_days[at], period[at], mwh[at], rows, at)

    def _place(
        self,
        feed: Feed,
        rank: int,
        unit_days: Ints,
        period: Ints,
        mwh: Floats,
        rows: Rows | None,
        at: Ints | None,
    ) -> None:
        if not len(mwh):
            return
        if (feed, rank) not in self.energy:
            self.energy[feed, rank] = UnitDays(self.unit_count)
        clashes = self.energy[feed, rank].add(unit_days, period, mwh)
        if clashes is None:
            return

        def describe(n: int) -> Finding:
            other = clashes.other_mwh[np.searchsorted(clashes.positions, n)]
            cause = (
                f"{name_period(self.wanted.ids, unit_days[n] * WIDTH + period[n] - 1)} has two "
                f"figures in this file: {figure(mwh[n])} and {figure(other)} MWh."
            )
            if rows is None or not rows.batch.layout.values:
                cause += " Its PN segments overlap."
            if rows is None:
                return Finding(Severity.ERROR, cause, OVERLAP_REMEDY, file=self.label)
            remedy = CONFLICT_REMEDY if rows.batch.layout.values else OVERLAP_REMEDY
            return rows.finding(n if at is None else int(at[n]), cause, remedy)

        self.faults.about_rows(clashes.positions, unit_days // self.unit_count, describe)

    def _add_segments(self, rows: Rows) -> None:
        start, end = rows.times("time_from"), rows.times("time_to")
        from_mw, to_mw = rows.numbers("level_from"), rows.numbers("level_to")
        rows.check_segments(start, end)
        at = np.flatnonzero(rows.sound & rows.listed & (end > start))
        if not len(at):
            return
        every = slice(None) if len(at) == len(start) else at
        source, timed = split_at_periods(start[every], end[every], from_mw[every], to_mw[every])
        at, day = at[source], rows.day[at[source]]
        days = calendar()
        slot = timed.cell - days.starts.take(day) // PERIOD_SECONDS
        if ((slot < 0) | (slot >= days.periods.take(day))).any():
            day = np.searchsorted(days.starts, timed.cell * PERIOD_SECONDS, "right") - 1
            slot = timed.cell - days.starts.take(day) // PERIOD_SECONDS
            self.days_seen[day] = True
        unit_days = day * self.unit_count + rows.unit[at]
        pieces = Pieces(
            unit_days * WIDTH + slot, timed.start, timed.end, timed.from_mw, timed.to_mw
        )
        # Most segments fill a period by themselves; only the rest wait for their neighbours.
        whole = pieces.end - pieces.start == PERIOD_SECONDS
        full = np.flatnonzero(whole)
        self._place(Feed.FPN, 0, unit_days[full], slot[full] + 1, pieces.mwh[full], rows, at[full])
        if not whole.all():
            self.pieces.append(pieces[np.flatnonzero(~whole)])
        if sum(map(len, self.pieces)) > self.compact_at:
            self.pieces = [Pieces.joined(self.pieces).in_order()]
            self.compact_at = max(self.compact_at, 2 * len(self.pieces[0]))

    def _settle_segments(self) -> Pieces | None:
        if not self.pieces:
            return None
        areas, self.pieces = integrate(self.pieces), []
        for start in range(0, len(areas.cell), _SLAB_ROWS * WIDTH):
            whole = start + np.flatnonzero(areas.whole[start : start + _SLAB_ROWS * WIDTH])
            unit_days, slot = np.divmod(areas.cell[whole], WIDTH)
            self._place(Feed.FPN, 0, unit_days, slot + 1, areas.mwh[whole], None, None)
        cells_a_day = WIDTH * self.unit_count

        def conflict(n: int) -> Finding:
            where = name_period(self.wanted.ids, areas.conflicting[n])
            cause = f"PN segments overlap and disagree for {where}."
            return Finding(Severity.ERROR, cause, OVERLAP_REMEDY, file=self.label)

        self.faults.about_rows(
            np.arange(len(areas.conflicting)), areas.conflicting // cells_a_day, conflict
        )
        for year in self._years():
            first, stop = (day * cells_a_day for day in year_span(year))
            cells = areas.overlapping[(areas.overlapping >= first) & (areas.overlapping < stop)]
            if len(cells):
                cause = (
                    f"PN segments overlap in {len(cells):,} periods, the first being "
                    f"{name_period(self.wanted.ids, cells[0])}. They agree, so count once."
                )
                warning = Finding(
                    Severity.WARNING, cause, file=self.label, code="segments_irregular"
                )
                self.faults.about_day(warning, cells[0] // cells_a_day)
        return areas.unfinished

    def _years(self) -> list[ChargingYear]:
        return sorted({year_of(day) for day in np.flatnonzero(self.days_seen).tolist()})

    def finish(self) -> Extract:
        unfinished = self._settle_segments()
        arrays: dict[str, NDArray[Any]] = {}
        for year in self._years():
            first, stop = year_span(year)
            for (feed, rank), energy in self.energy.items():
                ids = energy.ids
                inside = (ids >= first * self.unit_count) & (ids < stop * self.unit_count)
                for start in range(0, len(ids), _SLAB_ROWS):
                    slab = slice(start, start + _SLAB_ROWS)
                    if inside[slab].any():
                        name = f"{year.start}/{feed}/{rank}/{start}"
                        rows = slice(None) if inside[slab].all() else inside[slab]
                        arrays[f"{name}/ids"] = ids[slab][rows]
                        arrays[f"{name}/mwh"] = energy.mwh[slab][rows]
            for name, slots in self.any_row.items():
                arrays[f"{year.start}/{name}"] = np.flatnonzero(slots[first * WIDTH : stop * WIDTH])
            if unfinished:
                day = unfinished.cell // (WIDTH * self.unit_count)
                for column, values in vars(unfinished[(day >= first) & (day < stop)]).items():
                    arrays[f"{year.start}/unfinished/{column}"] = values
        summary = self.summary
        summary.runs = sorted({rank for _, rank in self.energy})
        summary.years = [year.start for year in self._years()]
        if self.any_row and summary.years:
            summary.last_metered_day = day_of(np.flatnonzero(self.days_seen)[-1]).isoformat()
        summary.grid_only_ids = sorted(set(map(clean_unit_id, self.grid_only_ids)))
        summary.findings = self.faults.saved()
        return Extract(summary, arrays, sorted(map(clean_unit_id, self.ids_met)))


def read_file(
    file: InputFile,
    reading: Reading,
    decoders: Decoders,
    advance: Callable[[int], None] = lambda size: None,
) -> Extract:
    """`advance` is told of the bytes read, where the format allows."""
    reader, found = _Reader(file, decoders), Findings()
    failures: list[InputError] = []
    try:
        for member in files.members(file):
            try:
                with files.reading(member.label):
                    for batch in _batches(member, reading, found):
                        reader.add(batch, member.label)
                        advance(batch.size if member.path else 0)
            except UnrecognisedError:
                expected = "metered output" if reading.folder is Feed.METERED else "FPN"
                files.report_unrecognised(member.label, expected, found)
            except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
                failures.append(files.unreadable(member.label, error))
            except InputError as error:
                failures.append(error)
    except InputError as error:
        failures.append(error)
    for failure in failures:
        if isinstance(failure, files.PassingError):
            findings = [(asdict(each), None) for each in failure.faults]
            return Extract(Summary(findings=[*findings], interrupted=True), {}, [])
        found.extend(failure.faults)
    if reader.summary.rows and not reader.days_seen.any() and not reader.faults.saved():
        found.error("None of its records is a PN.", "Move it out of the folder.", file=file.label)
    reader.faults.about_file(found)
    return reader.finish()
