"""What the report and workbook cost: `python -m benchmarks.reports RESULTS_FOLDER`."""

import sys
import time
from pathlib import Path

from tnuos_pipeline.reports.html import report_bytes
from tnuos_pipeline.reports.workbook import workbook_bytes
from tnuos_pipeline.store.results import Results

if __name__ == "__main__":
    results = Results.load(Path(sys.argv[1]))
    for name, make in (("report.html", report_bytes), ("charges.xlsx", workbook_bytes)):
        start = time.perf_counter()
        size = len(make(results))
        print(f"{name}: {time.perf_counter() - start:.2f} s, {size / 1e6:.1f} MB")
