"""Another name for a folder whose own would be misread.

Dagster puts a path into a SQLite URL unescaped, and DuckDB reads a path as a pattern.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MISREAD = frozenset("%?*[\\") - {os.sep}


@contextmanager
def plain_alias(folder: Path) -> Iterator[Path]:
    """The folder itself if its path is plain, and otherwise a temporary link to it."""
    if _MISREAD.isdisjoint(str(folder)):
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="tnuos-") as temporary:
        link = Path(temporary, "link")
        if sys.platform == "win32":
            import _winapi  # A junction needs no privilege, where a symbolic link would.

            _winapi.CreateJunction(str(folder.absolute()), str(link))
        else:
            link.symlink_to(folder.absolute())
        yield link
