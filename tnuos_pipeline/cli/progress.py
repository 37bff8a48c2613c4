"""Progress, as the commands show it."""

from collections.abc import Iterator
from contextlib import contextmanager

from tnuos_pipeline.domain.progress import Progress


class Lines(Progress):
    def say(self, line: str) -> None:
        print(f"  {line}\n", end="", flush=True)  # One write, as two processes report.


@contextmanager
def shown_progress() -> Iterator[Progress]:
    yield Lines()
