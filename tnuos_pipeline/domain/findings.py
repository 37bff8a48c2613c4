"""Faults, warnings and notes, collected so that one pass reports them all."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Finding:
    severity: Severity
    cause: str
    remedy: str = ""
    station: str | None = None
    file: str | None = None
    row: int | None = None

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Finding":
        return cls(**{**saved, "severity": Severity(saved["severity"])})

    @property
    def message(self) -> str:
        return f"{self.cause} {self.remedy}".strip()

    def __str__(self) -> str:
        place = self.file and (f"{self.file}, row {self.row}" if self.row else self.file)
        return ": ".join(part for part in (place, self.station, self.message) if part)


class InputError(ValueError):
    """The inputs are at fault. `faults` lists each one."""

    def __init__(self, faults: Iterable[Finding]) -> None:
        self.faults = list(dict.fromkeys(faults))
        super().__init__("\n".join(map(str, self.faults)))


def fault(
    cause: str,
    remedy: str,
    *,
    file: str | None = None,
    row: int | None = None,
    station: str | None = None,
) -> InputError:
    """One fault, to raise when the work in hand cannot go on."""
    return InputError([Finding(Severity.ERROR, cause, remedy, station, file, row)])


def place_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """Where a row of an input table came from, as keywords for a finding."""
    return {"station": row.get("station"), "file": row["source_file"], "row": row["source_row"]}


class Findings:
    """An ordered collection in which a repeated finding counts once."""

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self._found = dict.fromkeys(findings)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._found)

    def extend(self, findings: Iterable[Finding]) -> None:
        self._found.update(dict.fromkeys(findings))

    def error(self, cause: str, remedy: str, **place: Any) -> None:
        self.extend([Finding(Severity.ERROR, cause, remedy, **place)])

    def warn(self, cause: str, remedy: str = "", **place: Any) -> None:
        self.extend([Finding(Severity.WARNING, cause, remedy, **place)])

    def note(self, cause: str, remedy: str = "", **place: Any) -> None:
        self.extend([Finding(Severity.NOTE, cause, remedy, **place)])

    def of(self, severity: Severity) -> list[Finding]:
        return [finding for finding in self if finding.severity is severity]

    @property
    def errors(self) -> list[Finding]:
        return self.of(Severity.ERROR)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record a raised fault and carry on with the next piece of work."""
        try:
            yield
        except InputError as error:
            self.extend(error.faults)
