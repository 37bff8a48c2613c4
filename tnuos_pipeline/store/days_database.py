"""A DuckDB file of the daily tables alone, from which `tnuos.duckdb` is begun.

Loading a million rows takes most of a second, so the file is cached, and only the data years that
have changed are loaded again.
"""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tnuos_pipeline.domain.bundled import product_fingerprint
from tnuos_pipeline.store import sql
from tnuos_pipeline.store.days import DAILY_TABLES, Days, day_keys
from tnuos_pipeline.store.hashes import sha256_of
from tnuos_pipeline.store.results import Results, read_json, write_json


def _identity(path: Path) -> list[str]:
    return [product_fingerprint(), sha256_of(path)]


def _copy_cached(cached: Path, path: Path) -> dict[str, str] | None:
    """The keys of the days that the copy holds, unless the cache is missing, damaged or old."""
    with suppress(OSError, ValueError):
        contents = read_json(cached.with_suffix(".json"), "identity", "days")
        shutil.copyfile(cached, path)
        if contents["identity"] == _identity(path):
            return dict(contents["days"])
    path.unlink(missing_ok=True)
    return None


def begin_with_days(path: Path, sources: Mapping[Days, Results], cache: Path) -> None:
    """Makes a new file at `path`. Call with the results locked."""
    cached = cache / "days.duckdb"
    wanted = {days.name: day_keys(results)[days.name] for days, results in sources.items()}
    held = _copy_cached(cached, path)
    if held == wanted:
        return
    held = held or {}
    with sql.writing(path) as db:
        for table in DAILY_TABLES:
            db.execute(sql.create_table(table, "data_year"))
        for days in (Days.named(name) for name, key in held.items() if wanted.get(name) != key):
            year = sql.quoted(days.data_year)
            db.execute(f"DELETE FROM {days.table.name} WHERE data_year = {year}")
        new = [days for days in sources if held.get(days.name) != wanted[days.name]]
        for table in DAILY_TABLES:
            paths = [sources[days].folder / days.name for days in new if days.table is table]
            sql.insert(db, table, paths)
    cache.mkdir(exist_ok=True)
    shutil.copyfile(path, cached)
    write_json(cached.with_suffix(".json"), {"identity": _identity(path), "days": wanted})
