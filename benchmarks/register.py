"""Reading and following many issues of a synthetic TEC register, as large as NESO's.

python -m benchmarks.register [ISSUES]
"""

import random
import sys
import time
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.projects import follow_projects
from tnuos_pipeline.rules.capacity.register_tec import register_tec
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.tec_register import read_register

PROJECTS, CHANGED_EACH_ISSUE = 2250, 30
HEADER = (
    "Project Name,Customer Name,Connection Site,Stage,MW Connected,MW Increase / Decrease,"
    "Cumulative Total Capacity (MW),MW Effective From,Project Status,Agreement Type,HOST TO,"
    "Plant Type,Project ID,Project Number"
)


def _row(number: int, dice: random.Random) -> str:
    mw, due = 20 + number % 400, date(2024, 1, 1) + timedelta(days=dice.randrange(4000))
    return (
        f"Synthetic Project {number},Synthetic Energy {number} Limited,Site {number} 400kV "
        f"Substation,,0,{mw},{mw},{due},Scoping,Direct Connection,NGET,Energy Storage System,"
        f"id{number:016},PRO-{number:06}"
    )


def _write_issues(folder: Path, count: int) -> list[InputFile]:
    dice, files = random.Random(1), []
    rows = [_row(number, dice) for number in range(PROJECTS)]
    for issue in range(count):
        for number in dice.sample(range(PROJECTS), CHANGED_EACH_ISSUE):
            rows[number] = _row(number, dice)
        path = folder / f"tec-register-{date(2024, 1, 1) + timedelta(days=issue * 7 // 2)}.csv"
        path.write_text("\n".join([HEADER, *rows]), encoding="utf-8")
        files.append(InputFile(path, path.name))
    return files


def main(count: int = 300) -> None:
    with TemporaryDirectory() as folder:
        files, found = _write_issues(Path(folder), count), Findings()
        start = time.process_time()
        register = read_register(files, found)
        read = time.process_time()
    found.raise_errors()
    holding = sum(register_tec(each, ChargingYear(2026)) > 0 for each in follow_projects(register))
    print(f"Read {count} issues of {PROJECTS:,} rows in {read - start:.1f} s of CPU")
    print(f"Followed them to {holding} projects with TEC in {time.process_time() - read:.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
