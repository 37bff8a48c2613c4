"""NESO's TEC register, CSV or Excel: every issue, in order of date."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PurePosixPath

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.names import counted, listed, name_key
from tnuos_pipeline.schemas.inputs import TEC_REGISTER
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.sources.cells import tidy
from tnuos_pipeline.sources.dates import date_within
from tnuos_pipeline.sources.files import InputFile, members, report_unrecognised
from tnuos_pipeline.sources.register_rows import LAYOUT, Record, RowReader
from tnuos_pipeline.sources.sheets import Sheet, header_key, read_sheets
from tnuos_pipeline.sources.tables import header_score

_COLUMNS_THAT_MARK_IT = 3
_TEC, _EMBEDDED, _INTERCONNECTOR = "TEC", "embedded", "interconnector"
_REGISTER_NAMES = {
    _TEC: re.compile(r"(?<![a-z])tec(reg|(?![a-z]))|transmission.?entry"),
    _EMBEDDED: re.compile(r"embedded.{0,16}reg|^embedded$"),
    _INTERCONNECTOR: re.compile(r"interconnector.{0,16}reg|^interconnectors?$"),
}
_REVISION = re.compile(r"rev(\d{1,6})\.[^/]*$")
_SCORE = header_score(LAYOUT)


@dataclass(frozen=True, eq=False)
class _Issue:
    label: str
    day: date | None
    called_tec: bool
    records: list[Record]
    row_numbers: Sequence[int]


def issue_date(label: str) -> date | None:
    """NESO puts the date in the file's name."""
    return date_within(PurePosixPath(label).name)


def _which_register(header: Sequence[object], names: list[str]) -> str | None:
    """The embedded register has the TEC register's columns, so only its name may tell."""
    if any(header_key(cell).startswith(("mwimport", "mwexport")) for cell in header):
        return _INTERCONNECTOR
    return next(
        (k for name in names for k, words in _REGISTER_NAMES.items() if words.search(name.lower())),
        None,
    )


def _pass_over(label: str, kind: str, found: Findings) -> None:
    found.warn(
        "other_register",
        f"It is NESO's {kind} register, not the TEC register, so is not read.",
        "Move it out of the folder.",
        file=label,
    )


def _header_index(sheet: Sheet) -> int | None:
    return sheet.header_index(lambda cells: _SCORE(cells) >= _COLUMNS_THAT_MARK_IT)


def _issues(file: InputFile, reader: RowReader, found: Findings) -> Iterator[_Issue]:
    for member in members(file):
        sheets = read_sheets(member, _SCORE, found, keep=False, seen=reader.lines)
        headed = [(sheet, index) for sheet in sheets if (index := _header_index(sheet)) is not None]
        if not headed:
            report_unrecognised(member.label, "NESO's TEC register", found)
        path = PurePosixPath(member.label)
        for sheet, index in headed:
            above = (tidy(cell) for _, cells in sheet.rows[:index] for cell in cells)
            title = " ".join([sheet.preamble, *above])
            kind = _which_register(sheet.rows[index][1], [sheet.name, title, path.stem])
            if kind in (_EMBEDDED, _INTERCONNECTOR):
                _pass_over(sheet.label, kind, found)
                continue
            # A workbook of several issues dates each on its sheet.
            own = [sheet.name, title]
            places = [path.name, *own] if len(headed) == 1 else [*own, path.name]
            places += reversed(path.parent.parts)
            day = next(filter(None, map(date_within, places)), None)
            records, numbers = reader.read(sheet, found)
            yield _Issue(sheet.label, day, kind == _TEC, records, array("l", numbers))


def _names(*issues: _Issue) -> set[str]:
    records = set[Record]().union(*(issue.records for issue in issues))
    return {name_key(record.values.get("project", "")) for record in records}


def _has_direct_connection(issue: _Issue) -> bool:
    return any("direct" in each.values.get("agreement_type", "").lower() for each in issue.records)


def _without_embedded(issues: list[_Issue], found: Findings) -> list[_Issue]:
    """Under a name that says nothing, it has no direct connection and none of the projects."""
    doubted = [each for each in issues if not (each.called_tec or _has_direct_connection(each))]
    known = _names(*filter(_has_direct_connection, issues)) if doubted else set()
    others = [each for each in doubted if known and known.isdisjoint(_names(each))]
    for issue in others:
        _pass_over(issue.label, _EMBEDDED, found)
    return [issue for issue in issues if issue not in others]


def _revision(issue: _Issue) -> int:
    return int(match[1]) if (match := _REVISION.search(issue.label)) else 1


def _one_a_day(issues: list[_Issue]) -> list[_Issue]:
    """A copy of an issue counts once, and `-rev2` replaces the first of its day."""
    by_day: dict[date | None, list[_Issue]] = {}
    for issue in sorted(issues, key=lambda each: (each.day or date.max, -_revision(each))):
        by_day.setdefault(issue.day, []).append(issue)
    kept = [rivals[0] for day, rivals in by_day.items() if day or len(by_day) == 1]
    for day, rivals in by_day.items():
        copied = kept if day is None else rivals[:1]
        for issue in rivals:
            replaced = day and _revision(issue) < _revision(rivals[0])
            if not replaced and not any(
                issue is each or set(issue.records) == set(each.records) for each in copied
            ):
                labels = dict.fromkeys(each.label for each in (issue, *copied))
                raise fault(
                    f"The order of these issues cannot be told: {listed(labels)}.",
                    "Put each one's date in its name, as in tec-register-2025-09-02.csv, or keep "
                    "one.",
                    file=issue.label,
                )
    return kept


def _runs(issues: list[_Issue]) -> list[Row]:
    """Each row once for each run of issues that show it."""
    rows: list[Row] = []
    current: dict[tuple[Record, int], Row] = {}
    previous = None
    for issue in issues:
        shown = Counter(issue.records).items()
        for key in current.keys() - shown:
            current.pop(key).update(last_issue=previous, next_issue=issue.day)
        numbers = dict(zip(issue.records[::-1], issue.row_numbers[::-1], strict=True))
        for record, copies in [key for key in shown if key not in current]:
            row = current[record, copies] = record.values | {
                "source_file": issue.label,
                "source_row": numbers[record],
                "copies": copies,
                "previous_issue": previous,
                "first_issue": issue.day,
                "last_issue": issues[-1].day,
            }
            rows.append(row)
        previous = issue.day
    return rows


def read_register(files: list[InputFile], found: Findings) -> pl.DataFrame:
    """A row that cannot be read is kept with its fault, as it matters only if it is used."""
    reader, issues = RowReader(), list[_Issue]()
    for file in files:
        with found.collecting():
            issues += _issues(file, reader, found)
    issues = _one_a_day(_without_embedded(issues, found))
    if len(issues) > 1:
        found.note(
            "register_issues",
            f"{counted(len(issues), 'issue')} are used, each for its own dates, from "
            f"{issues[0].day} to {issues[-1].day}.",
            file=issues[-1].label,
        )
    return TEC_REGISTER.frame(_runs(issues))
