"""A cache entry: one zip of tables and arrays, with the key that it was made for.

The zip's checksums catch damage, and a damaged or outdated entry is simply made again.
"""

import hashlib
import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

_CONTENTS = "contents.json"
_BUFFER_BYTES = _PACK_BYTES = 1 << 18
_DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


class CacheMissError(Exception):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The cache entry {path.name} is missing, damaged or out of date")
        self.path = path


def key_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()


def content_digest(frame: pl.DataFrame) -> str:
    return hashlib.sha256(frame.write_csv().encode()).hexdigest()


class _Onward:
    """A stream that cannot seek, so a zip does not go back to each header, at a write apiece."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.write, self.flush, self.close = stream.write, stream.flush, stream.close


def _packed(arrays: Mapping[str, NDArray[Any]]) -> tuple[dict[str, object], list[list[memoryview]]]:
    """Where each array is, and the bytes of each of the zip's members.

    Small arrays share a member, as each costs more to open than such an array does to read.
    """
    places: dict[str, object] = {}
    packs: list[list[memoryview]] = []
    size = 0
    for name, array in arrays.items():
        if not packs or size >= _PACK_BYTES or size % array.itemsize:
            packs.append([])
            size = 0
        places[name] = array.dtype.str, array.shape, len(packs) - 1, size
        packs[-1].append(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
        size += array.nbytes
    return places, packs


def write_bundle(
    path: Path,
    scratch: Path,
    key: str,
    facts: object,
    tables: Mapping[str, pl.DataFrame] | None = None,
    arrays: Mapping[str, NDArray[Any]] | None = None,
) -> None:
    places, packs = _packed(arrays or {})
    draft = scratch / path.name
    with (
        draft.open("wb", _BUFFER_BYTES) as stream,
        zipfile.ZipFile(_Onward(stream), "w") as archive,
    ):
        archive.writestr(_CONTENTS, json.dumps({"key": key, "facts": facts, "shapes": places}))
        for name, frame in (tables or {}).items():
            frame.write_parquet(content := io.BytesIO(), compression="lz4", statistics=False)
            archive.writestr(f"{name}.parquet", content.getbuffer())
        for number, parts in enumerate(packs):
            with archive.open(f"{number}.arrays", "w", force_zip64=True) as pack:
                for part in parts:
                    pack.write(part)
    try:
        draft.replace(path)
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.replace(path)


class Bundle(Mapping[str, NDArray[Any]]):
    """A mapping of its arrays, each read when asked for."""

    def __init__(self, path: Path, archive: zipfile.ZipFile, key: str) -> None:
        self._path, self._archive = path, archive
        contents = json.loads(self._read(_CONTENTS))
        if contents["key"] != key:
            raise CacheMissError(path)
        self.facts, self._places = contents["facts"], contents["shapes"]
        self._last_pack = -1, b""

    def _read(self, name: str) -> bytes:
        try:
            return self._archive.read(name)
        except _DAMAGE as error:
            raise CacheMissError(self._path) from error

    def table(self, name: str) -> pl.DataFrame:
        return pl.read_parquet(io.BytesIO(self._read(f"{name}.parquet")))

    def __getitem__(self, name: str) -> NDArray[Any]:
        dtype, shape, pack, offset = self._places[name]
        if pack != self._last_pack[0]:
            self._last_pack = pack, self._read(f"{pack}.arrays")
        return np.frombuffer(self._last_pack[1], dtype, math.prod(shape), offset).reshape(shape)

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


@contextmanager
def open_bundle(path: Path, key: str) -> Iterator[Bundle]:
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE as error:
        raise CacheMissError(path) from error
    with archive:
        yield Bundle(path, archive, key)
