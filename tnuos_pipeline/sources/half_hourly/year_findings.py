"""What is said of a year's half-hourly files: once for each kind, however many files there are."""

from collections import defaultdict
from collections.abc import Mapping

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.sources.half_hourly.extract import Summary, WantedUnits
from tnuos_pipeline.sources.half_hourly.remarks import NOTES, REMEDIES, Remark

Summaries = Mapping[str, Summary]
"""By the file's label."""


def _files(labels: list[str]) -> str:
    return f"{counted(len(labels), 'file')} ({listed(labels, 3)})"


def _say_remarks(summaries: Summaries, found: Findings) -> None:
    files = defaultdict(list)
    for label, each in summaries.items():
        for code, words in each.remarks:
            files[Remark(code), words].append(label)
    for (remark, words), labels in files.items():
        say = found.note if remark in NOTES else found.warn
        subject = "It" if len(labels) == 1 else f"Each of {_files(labels)}"
        file = labels[0] if len(labels) == 1 else None
        say(remark.value, f"{subject} {words}.", REMEDIES.get(remark, ""), file=file)


def _warn_of_unused(summaries: Summaries, year: ChargingYear, found: Findings) -> None:
    if unused := [
        label
        for label, each in summaries.items()
        if each.rows > sum(each.passed_over.values()) and not each.listed_rows and not each.findings
    ]:
        found.warn(
            "files_without_listed_units",
            f"{counted(len(unused), 'file')} for {year} had no BM Unit that is in appendix_c: "
            f"{listed(unused, 3)}.",
            "If the ids are National Grid's, put Elexon's unit list in reference/.",
        )


def _warn_of_grid_ids(
    summaries: Summaries,
    year: ChargingYear,
    wanted: WantedUnits,
    elexon_ids: Mapping[str, str],
    found: Findings,
) -> None:
    """An id that the unit list lacks could belong to any listed unit that the list also lacks."""
    unknown = defaultdict(list)
    for label, each in summaries.items():
        for grid_id in each.grid_only_ids:
            if grid_id not in elexon_ids:
                unknown[grid_id].append(label)
    unnamed = sorted(set(wanted.ids) - set(wanted.other_names.values()))
    if not unknown or not unnamed:
        return
    # The likeliest pairs come first, as the message has room for few.
    stems = {unit: unit.partition("_")[2] for unit in unnamed}
    ids = sorted(unknown, key=lambda grid_id: (grid_id not in stems.values(), grid_id))
    unnamed.sort(key=lambda unit: stems[unit] not in unknown)
    labels = sorted({label for each in unknown.values() for label in each})
    found.warn(
        "grid_ids_unknown",
        f"Rows for {year} in {_files(labels)} have only a National Grid id that no unit list "
        f"has, so are not read: {listed(ids, 5)}. They may belong to {listed(unnamed, 5)}.",
        "Put Elexon's unit list in reference/, and add to it any unit that has closed.",
    )


def year_findings(
    summaries: Summaries, year: ChargingYear, wanted: WantedUnits, elexon_ids: Mapping[str, str]
) -> Findings:
    """`summaries` are of the files that bear on the year, and `elexon_ids` is the unit list."""
    found = Findings(finding for each in summaries.values() for finding in each.findings_in(year))
    _say_remarks(summaries, found)
    _warn_of_unused(summaries, year, found)
    _warn_of_grid_ids(summaries, year, wanted, elexon_ids, found)
    return found
