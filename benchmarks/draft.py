"""Drafting a whole fleet from the publishers' files, which the package does not carry."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench
from benchmarks.generate import YEAR
from benchmarks.timing import Timing, timed


def _draft_once(publishers: Path) -> Timing:
    """In a copy, as drafting writes its tables beside the files."""
    with TemporaryDirectory() as work:
        for path in filter(Path.is_file, publishers.glob("*/**/*")):
            copy = Path(work) / path.relative_to(publishers)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        return timed("tnuos_pipeline", "draft", work, "--year", YEAR)


def group(bench: Bench) -> None:
    if bench.publishers is None:
        bench.skip("`tnuos draft`", "it needs the publishers' files, as `--publishers DIR`")
        return
    timings = [_draft_once(bench.publishers) for _ in range(bench.repeats)]
    drafted = next(line for line in timings[0].output.splitlines() if line.startswith("Drafted"))
    bench.report(f"`tnuos draft`: {drafted}", timings)
