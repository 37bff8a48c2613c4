"""What a service said when it did not give what was asked for."""

import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from textwrap import shorten

from tnuos_pipeline.domain.findings import InputError, fault

QUOTED_BYTES = 16_384
_MOST_CHARACTERS = 300
_MARKUP = re.compile(r"<(script|style)\b.*?(</\1>|$)|<[^>]*>", re.DOTALL | re.IGNORECASE)
# Beside the reason, Elexon and CKAN send links, and ids that differ each time.
_NOT_REASONS = frozenset({"type", "traceId", "instance", "help", "__type"})


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        value = [each for key, each in value.items() if key not in _NOT_REASONS]
    if isinstance(value, list):
        for each in value:
            yield from _texts(each)
    elif isinstance(value, str):
        yield value


def own_words(body: bytes) -> str:
    """A sentence that quotes an error reply or web page, or nothing if it has no words."""
    text = body[:QUOTED_BYTES].decode("utf-8-sig", errors="replace")
    with suppress(ValueError, RecursionError):
        text = " ".join(_texts(json.loads(text)))
    if text.lstrip().startswith("<"):
        text = html.unescape(_MARKUP.sub(" ", text))
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    words = shorten(printable, _MOST_CHARACTERS, placeholder="...")
    return f' It said: "{words}"' if words else ""


def wrong_format(url: str, promised: str, why: object, body: bytes = b"") -> InputError:
    return fault(
        f"The service answered, but not with {promised}: {str(why).rstrip('.')}.{own_words(body)}",
        "Nothing was saved from it. Check the address in tnuos.toml, or fetch again later.",
        file=url,
    )
