"""A drafted value, with what it rests on."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

Value_co = TypeVar("Value_co", covariant=True)


class Sureness(StrEnum):
    PUBLISHED = "published"
    """Copied from a publisher's file."""
    LIKELY = "likely"
    """Worked out from evidence that agrees."""
    UNSURE = "unsure"
    """The evidence is thin, or fits another value too."""
    GUESS = "guess"
    """The files do not say, and this is what similar stations have."""

    @property
    def is_doubtful(self) -> bool:
        return self in (Sureness.UNSURE, Sureness.GUESS)


@dataclass(frozen=True)
class Estimate(Generic[Value_co]):
    value: Value_co
    sureness: Sureness
    evidence: str
    runner_up: Value_co | None = None
