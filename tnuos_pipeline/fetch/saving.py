"""Putting a download in place, whole or not at all."""

from collections.abc import Callable
from pathlib import Path

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.fetch.client import wrong_format
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.store.atomic import flush

Reads = Callable[[InputFile, Findings], bool]


def save(path: Path, content: bytes, url: str, promised: str, reads: Reads) -> None:
    """`reads` is the reader that a run will use, so nothing is kept that a run would refuse."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")  # Runs ignore names that start with a dot.
    try:
        draft.write_bytes(content)
        found, sound = Findings(), False
        with found.collecting():
            sound = reads(InputFile(draft, path.name), found)
        if found.errors or not sound:
            raise wrong_format(
                url, promised, found.errors[0].cause if found.errors else "it holds none"
            )
        flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
