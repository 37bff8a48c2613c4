"""The `data/` and `sql/` folders, and a fingerprint of the whole product."""

import hashlib
from functools import cache
from pathlib import Path

from tnuos_pipeline import __version__

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the two folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
SQL = _ROOT / "sql"


@cache
def product_fingerprint() -> str:
    """Changes with the version, the code or the data, so no cache outlives an edit to them."""
    digest = hashlib.sha256(__version__.encode())
    for folder in (_PACKAGE, DATA, SQL):
        for path in sorted(folder.rglob("*.*")):
            if path.is_file() and not {"__pycache__", "_bundled"} & {
                *path.relative_to(folder).parts
            }:
                digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()
