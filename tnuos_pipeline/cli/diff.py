"""`tnuos diff`"""

import json
from argparse import Namespace

import polars as pl

from tnuos_pipeline.domain.money import pounds, total
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.reports.diff import CAUSES, CHANGES, compare
from tnuos_pipeline.reports.terminal import aligned
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.publications import find_results
from tnuos_pipeline.store.results import as_csv


def _cells(row: Row) -> list[str]:
    moves = (pounds(row[name], signed=True) if row[name] else "-" for name in CAUSES)
    return [row["station"], pounds(row["before_gbp"]), *moves, pounds(row["after_gbp"])]


def diff(arguments: Namespace) -> None:
    store = Store.to_read(arguments.store)
    first, second = (find_results(store, each) for each in (arguments.a, arguments.b))
    changes = compare(first, second)
    if arguments.csv:
        arguments.csv.write_bytes(as_csv(CHANGES, changes))
    if arguments.json:
        print(json.dumps(changes.to_dicts(), indent=1))
        return
    moved = changes.filter(pl.any_horizontal(pl.col(name) != 0 for name in CAUSES))
    sums = {name: total(changes[name]) for name in changes.columns if name.endswith("_gbp")}
    print(
        f"Initial charges, from {arguments.a} ({first.billed}) to {arguments.b} ({second.billed})\n"
    )
    header = ("Station", "Before", *(title for title, _ in CAUSES.values()), "After")
    print(aligned(header, map(_cells, [*moved.to_dicts(), sums | {"station": "All stations"}])))
    print(
        f"\nChange: {pounds(sums['change_gbp'], signed=True)}. "
        f"{counted(changes.height - moved.height, 'station')} did not move."
    )
    for status in ("came", "went"):
        if names := changes.filter(status=status)["station"].to_list():
            print(f"{status.capitalize()}: {listed(names, len(names))}")
