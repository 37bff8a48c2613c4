"""Drafting a whole fleet from the publishers' files, which the package does not carry.

`python -m benchmarks.draft FOLDER [--year Y] [--repeats N]`. FOLDER is copied, never changed.
"""

import argparse
import shutil
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import Timing, timed

_MOST_SECONDS = 20


def draft_once(folder: Path, year: str) -> Timing:
    with TemporaryDirectory() as work:
        for path in filter(Path.is_file, folder.glob("*/**/*")):
            copy = Path(work) / path.relative_to(folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        return timed("tnuos_pipeline", "draft", work, "--year", year)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--year", default="2026/27")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    timings = [draft_once(arguments.folder, arguments.year) for _ in range(arguments.repeats)]
    seconds = [timing.seconds for timing in timings]
    print(next(line for line in timings[0].output.splitlines() if line.startswith("Drafted")))
    print(
        f"Median {statistics.median(seconds):.1f} s ({min(seconds):.1f} to {max(seconds):.1f}), "
        f"against a target of {_MOST_SECONDS} s; "
        f"CPU {statistics.median(timing.cpu_seconds for timing in timings):.1f} s; "
        f"peak {max(timing.gigabytes for timing in timings):.2f} GB"
    )


if __name__ == "__main__":
    main()
