"""What the product is timed against: `python -m benchmarks.rivals NAME FOLDER`.

Each prints the fleet's total output, with no validation and nothing stored.
"""

import sys
from pathlib import Path

_KEY = ["bm_unit", "settlement_date", "settlement_period"]
_QUERY = """
SELECT bm_unit, sum(greatest(metered.mwh, fpn.mwh, 0))
FROM read_csv('{}') AS metered
FULL JOIN read_csv('{}') AS fpn USING (bm_unit, settlement_date, settlement_period)
GROUP BY bm_unit
"""


def duckdb_query(metered: Path, fpn: Path) -> float:
    import duckdb

    return float(sum(mwh for _, mwh in duckdb.execute(_QUERY.format(metered, fpn)).fetchall()))


def pandas_merge(metered: Path, fpn: Path) -> float:
    import pandas as pd

    both = pd.read_csv(metered).merge(pd.read_csv(fpn), on=_KEY, how="outer")
    output = both[["mwh_x", "mwh_y"]].max(axis=1).clip(lower=0)
    return float(output.groupby(both["bm_unit"]).sum().sum())


def parse_only(metered: Path, fpn: Path) -> float:
    """The floor. It joins nothing, so its total is only a row count."""
    import polars as pl

    return float(sum(pl.read_csv(path).height for path in (metered, fpn)))


if __name__ == "__main__":
    rival, folder = globals()[sys.argv[1]], Path(sys.argv[2])
    print(
        sum(
            rival(path, folder / "fpn" / path.name) for path in sorted(folder.glob("metered/*.csv"))
        )
    )
