"""What the report and workbook cost: `python -m benchmarks.reports RESULTS_FOLDER`."""

import sys
import tempfile
import time
from pathlib import Path

from tnuos_pipeline.reports.html import write_report
from tnuos_pipeline.reports.workbook import write_workbook
from tnuos_pipeline.store.results import Results

if __name__ == "__main__":
    results = Results.load(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as folder:
        for name, write in (("report.html", write_report), ("charges.xlsx", write_workbook)):
            start = time.perf_counter()
            write(results, path := Path(folder, name))
            print(
                f"{name}: {time.perf_counter() - start:.2f} s, {path.stat().st_size / 1e6:.1f} MB"
            )
