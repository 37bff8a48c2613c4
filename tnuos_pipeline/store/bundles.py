"""A cache entry: one zip of tables and arrays, with the key that it was made for.

The zip's checksums catch damage, and a damaged or outdated entry is simply made again.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

_CONTENTS = "contents.json"
_DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


class CacheMissError(Exception):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The cache entry {path.name} is missing, damaged or out of date")
        self.path = path


def key_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()


def content_digest(frame: pl.DataFrame) -> str:
    return hashlib.sha256(frame.write_csv().encode()).hexdigest()


def write_bundle(
    path: Path,
    scratch: Path,
    key: str,
    facts: object,
    tables: Mapping[str, pl.DataFrame] | None = None,
    arrays: Mapping[str, NDArray[Any]] | None = None,
) -> None:
    shapes = {name: (array.dtype.str, array.shape) for name, array in (arrays or {}).items()}
    draft = scratch / path.name
    with zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(_CONTENTS, json.dumps({"key": key, "facts": facts, "shapes": shapes}))
        for name, frame in (tables or {}).items():
            frame.write_parquet(content := io.BytesIO(), compression="lz4", statistics=False)
            archive.writestr(f"{name}.parquet", content.getbuffer())
        for name, array in (arrays or {}).items():
            archive.writestr(name, np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.replace(path)


class Bundle(Mapping[str, NDArray[Any]]):
    """A mapping of its arrays, each read when asked for."""

    def __init__(self, path: Path, archive: zipfile.ZipFile, key: str) -> None:
        self._path, self._archive = path, archive
        contents = json.loads(self._read(_CONTENTS))
        if contents["key"] != key:
            raise CacheMissError(path)
        self.facts, self._shapes = contents["facts"], contents["shapes"]

    def _read(self, name: str) -> bytes:
        try:
            return self._archive.read(name)
        except _DAMAGE as error:
            raise CacheMissError(self._path) from error

    def table(self, name: str) -> pl.DataFrame:
        return pl.read_parquet(io.BytesIO(self._read(f"{name}.parquet")))

    def __getitem__(self, name: str) -> NDArray[Any]:
        dtype, shape = self._shapes[name]
        return np.frombuffer(self._read(name), dtype).reshape(shape)

    def __contains__(self, name: object) -> bool:
        return name in self._shapes

    def __iter__(self) -> Iterator[str]:
        return iter(self._shapes)

    def __len__(self) -> int:
        return len(self._shapes)


@contextmanager
def open_bundle(path: Path, key: str) -> Iterator[Bundle]:
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE as error:
        raise CacheMissError(path) from error
    with archive:
        yield Bundle(path, archive, key)
