"""Matching names as people type them."""

import re
import unicodedata
from collections.abc import Iterable

from rapidfuzz import fuzz, process, utils

_NEAR_ENOUGH = 60


def name_key(name: str) -> str:
    """Names that differ only in case or spacing share a key."""
    return "".join(unicodedata.normalize("NFKC", name).replace("’", "'").casefold().split())


def word_key(text: str) -> str:
    """Headers and keywords ignore punctuation too."""
    return re.sub(r"[\W_]+", "", name_key(text))


def unit_id(text: str) -> str:
    """`t_pinfb 1` is `T_PINFB-1`."""
    return re.sub(r"\s*[-–]\s*|\s+", "-", text.strip().upper())


def nearest(name: str, candidates: Iterable[str], limit: int = 3) -> list[str]:
    matches = process.extract(
        name,
        sorted(set(candidates)),
        scorer=fuzz.WRatio,
        processor=utils.default_process,
        limit=limit,
        score_cutoff=_NEAR_ENOUGH,
    )
    return [match[0] for match in matches]


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A question to put before a remedy; empty when nothing is close."""
    close = nearest(name, candidates)
    return f"Did you mean {' or '.join(repr(each) for each in close)}? " if close else ""


def listed(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
