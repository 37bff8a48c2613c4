"""`tnuos diff`"""

import json
import textwrap
from argparse import Namespace
from collections.abc import Iterable

import polars as pl

from tnuos_pipeline.domain.money import pounds, total, total_or_blank
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.reports.diff import CAUSES, CHANGES, FINAL_CAUSES, compare, readings_changed
from tnuos_pipeline.reports.terminal import WIDTH, aligned
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.publications import find_results
from tnuos_pipeline.store.results import as_csv


def _cells(row: Row, causes: Iterable[str]) -> list[str]:
    moves = (pounds(row[name], signed=True) if row[name] else "-" for name in causes)
    return [row["station"], pounds(row["before_gbp"]), *moves, pounds(row["after_gbp"])]


def _print_table(changes: pl.DataFrame, final: bool) -> None:
    causes = FINAL_CAUSES if final else CAUSES
    known, unknown = (
        changes.drop_nulls("change_gbp"),
        changes.filter(pl.col("change_gbp").is_null()),
    )
    moved = known.filter(pl.any_horizontal(pl.col(name) != 0 for name in causes))
    sums = {name: total(known[name]) for name in known.columns if name.endswith("_gbp")}
    whole = "Those that are known" if unknown.height else "All stations"
    rows = [*moved.to_dicts(), *unknown.to_dicts()]
    if known.height or not unknown.height:
        rows.append(sums | {"station": whole})
    header = ("Station", "Before", *(title for title, _ in causes.values()), "After")
    print(aligned(header, (_cells(row, causes) for row in rows)))
    print(
        f"\nChange: {pounds(total_or_blank(changes['change_gbp']), signed=True)}. "
        f"{counted(known.height - moved.height, 'station')} did not move."
    )
    if unknown.height:
        print(
            f"A final charge is not known for {counted(unknown.height, 'station')}, for want of "
            "winter peaks."
        )


def diff(arguments: Namespace) -> None:
    store = Store.to_read(arguments.store)
    first, second = (find_results(store, each) for each in (arguments.a, arguments.b))
    changes = compare(first, second, arguments.final)
    if arguments.csv:
        arguments.csv.write_bytes(as_csv(CHANGES, changes))
    if arguments.json:
        print(json.dumps(changes.to_dicts(), indent=1))
        return
    print(
        f"{'Final' if arguments.final else 'Initial'} charges, from {arguments.a} ({first.billed}) "
        f"to {arguments.b} ({second.billed})\n"
    )
    _print_table(changes, arguments.final)
    for status in ("came", "went"):
        if names := changes.filter(status=status)["station"].to_list():
            print(f"{status.capitalize()}: {listed(names, len(names))}")
    if readings := readings_changed(first, second):
        print(textwrap.fill(f"Under Method: {'; '.join(readings)}.", WIDTH))
