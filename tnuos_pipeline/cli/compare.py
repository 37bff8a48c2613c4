"""`tnuos compare`"""

import sys
from argparse import Namespace

from tnuos_pipeline.cli.compare_text import print_advice, print_comparison
from tnuos_pipeline.cli.progress import shown_progress
from tnuos_pipeline.cli.whatif import opened, say
from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.store.results import as_csv
from tnuos_pipeline.whatif.comparison import (
    DIFFERENCES,
    Comparison,
    compare_with,
    differences_table,
)
from tnuos_pipeline.whatif.their_file import TheirFile, read_their_file


def _print_reading(theirs: TheirFile, found: Findings) -> None:
    read_as = listed((f"{header} as {column}" for header, column in theirs.read_as), 20)
    passed = f" Passed over: {listed(theirs.passed_over, 20)}." if theirs.passed_over else ""
    say(f"Read {read_as}.{passed}")
    for each in found:
        say(f"{each.severity}: {each}")


def _unproven(comparison: Comparison) -> list[str]:
    """A figure that could not be compared might hide a difference."""
    counts = (
        (len(comparison.differences), "difference"),
        (len(comparison.only_theirs), "unmatched name"),
        (len(comparison.not_known), "unknown figure"),
    )
    return [counted(number, noun) for number, noun in counts if number]


def compare(arguments: Namespace) -> int:
    found = Findings()
    with shown_progress() as progress:
        workspace = opened(arguments, progress, arguments.file)
        run = workspace.year_run(arguments.year or workspace.default_year())
        theirs = read_their_file(arguments.file, run.year, found)
        print(f"Comparing {run.year}, billed under {run.billed}, with {theirs.label}")
        comparison = compare_with(theirs.stated, run)
    print()
    _print_reading(theirs, found)
    if run.holds.names:
        say(f"Our figures keep what is held by {listed(run.holds.names)}, as `tnuos run` does.")
    print_comparison(comparison)
    if arguments.csv:
        arguments.csv.write_bytes(as_csv(DIFFERENCES, differences_table(comparison.differences)))
        print(f"\nWrote {arguments.csv}")
    print_advice(comparison, method_is_given=bool(arguments.method))
    if arguments.strict and (unproven := _unproven(comparison)):
        print(f"error: {' and '.join(unproven)}, which --strict does not allow.", file=sys.stderr)
        return 1
    return 0
