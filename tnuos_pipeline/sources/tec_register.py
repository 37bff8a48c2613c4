"""NESO's TEC register, CSV or Excel."""

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePosixPath

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.schemas.inputs import TEC_REGISTER
from tnuos_pipeline.sources.dates import parse_date
from tnuos_pipeline.sources.files import InputFile, members, report_unrecognised
from tnuos_pipeline.sources.numbers import CellError
from tnuos_pipeline.sources.sheets import Sheet, read_sheets
from tnuos_pipeline.sources.tables import header_score, read_rows, without_repeats

_DATE_IN_NAME = re.compile(
    r"(?<!\d)(\d{4}-\d\d-\d\d|\d\d?(st|nd|rd|th)?-(\d\d?|[a-z]{3,9})-\d{4}|20\d{6})(?!\d)"
)
_COLUMNS_THAT_MARK_IT = 3


def issue_date(label: str) -> date | None:
    """The register does not date itself, but NESO puts the date in the file's name."""
    name = re.sub(r"[\s_.]+", "-", PurePosixPath(label).name.lower())
    for match in _DATE_IN_NAME.finditer(name):
        with suppress(CellError):
            return parse_date(match[0])
    return None


def _issues(file: InputFile, found: Findings) -> list[tuple[date | None, Sheet]]:
    score, issues = header_score(TEC_REGISTER), []
    for member in members(file):
        sheets = [
            sheet
            for sheet in read_sheets(member, score, found)
            if sheet.header_index(lambda cells: score(cells) >= _COLUMNS_THAT_MARK_IT) is not None
        ]
        if not sheets:
            report_unrecognised(member.label, "NESO's TEC register", found)
        issues += [(issue_date(member.label) or issue_date(file.label), sheet) for sheet in sheets]
    return issues


def _latest(issues: list[tuple[date | None, Sheet]], found: Findings) -> Sheet:
    newest = max((day for day, _ in issues if day), default=None)
    rivals = [sheet for day, sheet in issues if day in (newest, None)]
    if any(sheet.rows != rivals[0].rows for sheet in rivals):
        raise fault(
            f"Which issue is the latest cannot be told: {listed(s.label for s in rivals)}.",
            "Put each one's date in its name, as in tec-register-2025-09-02.csv, or keep one.",
            file=rivals[0].label,
        )
    if older := [sheet.label for _, sheet in issues if sheet is not rivals[0]]:
        found.note(
            "register_issues",
            f"This latest issue is used, and not {listed(older)}.",
            file=rivals[0].label,
        )
    return rivals[0]


def read_register(files: list[InputFile], found: Findings) -> pl.DataFrame:
    issues = []
    for file in files:
        with found.collecting():
            issues += _issues(file, found)
    if not issues:
        return TEC_REGISTER.frame()
    rows = list(read_rows(TEC_REGISTER, _latest(issues, found), found, others_expected=True))
    return TEC_REGISTER.frame(without_repeats(TEC_REGISTER, rows, found))
