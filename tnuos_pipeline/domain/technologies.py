"""The names that people and the register use for the 14 technologies."""

import tomllib
from functools import cache

from tnuos_pipeline.domain.bundled import DATA
from tnuos_pipeline.domain.kinds import Technology
from tnuos_pipeline.domain.names import word_key


@cache
def _by_name() -> dict[str, Technology]:
    others = tomllib.loads((DATA / "technology_names.toml").read_text(encoding="utf-8"))
    return {word_key(name): each for each in Technology for name in (each, *others[each])}


def technology_named(name: str) -> Technology | None:
    return _by_name().get(word_key(name))
