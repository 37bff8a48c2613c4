"""Works out what a year needs, and downloads whatever the folder lacks."""

from collections.abc import Callable
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.names import counted, listed
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.years import ChargingYear, today
from tnuos_pipeline.fetch.client import Downloader
from tnuos_pipeline.fetch.elexon import B1610, PN, Dataset, Insights, Request, plan_month
from tnuos_pipeline.fetch.neso import TARIFF_RESOURCES, Portal
from tnuos_pipeline.rules.capacity.tec import in_force
from tnuos_pipeline.rules.interlinks.charges import history_needed
from tnuos_pipeline.schemas.inputs import APPENDIX_C, INTERLINKS
from tnuos_pipeline.schemas.table import Row
from tnuos_pipeline.sources.cross_checks import station_tables
from tnuos_pipeline.sources.folder import FPN, METERED, REFERENCE, InputFolder
from tnuos_pipeline.sources.settings_file import read_settings
from tnuos_pipeline.sources.unit_list import read_unit_lists
from tnuos_pipeline.sources.user_tables import UserTables

Progress = Callable[[str], None]


def _needs(root: Path, year: ChargingYear) -> tuple[list[Row], list[ChargingYear]]:
    """The folder's BM Units, by Elexon's ids, and the history years that its ALFs rest on."""
    folder, found = InputFolder(root), Findings()
    tables = UserTables(folder)
    elexon_ids, _ = read_unit_lists(folder.files(REFERENCE), folder.files(METERED, FPN), found)
    units = station_tables(tables, elexon_ids, year, found)[APPENDIX_C].to_dicts()
    links = tables.rows(INTERLINKS, year, found)
    found.raise_errors()
    return units, history_needed([link["first_year"] for link in links], parameters_for(year))


def _requests(root: Path, year: ChargingYear, refresh: bool) -> list[Request]:
    units, history = _needs(root, year)
    wanted: list[tuple[Dataset, tuple[date, date]]] = [
        (dataset, month) for each in history for month in each.months for dataset in (B1610, PN)
    ]
    # Of the year itself, only the winter's metered output bears on a charge.
    wanted += [
        (B1610, month) for month in year.months if year.winter[0] <= month[0] <= year.winter[1]
    ]
    return [
        request
        for dataset, month in wanted
        if month[0] <= today()
        for request in plan_month(
            root, dataset, month, [u["bm_unit"] for u in units if in_force(u, *month)], refresh
        )
    ]


def _fetch_months(
    insights: Insights, requests: list[Request], progress: Progress, found: Findings
) -> None:
    empty = []
    for number, request in enumerate(requests, 1):
        rows = insights.fetch_month(request, found)
        what = f"{request.dataset.name} {request.first:%Y-%m}"
        progress(
            f"[{number}/{len(requests)}] {what}: {counted(rows, 'row')} for "
            f"{counted(len(request.units), 'unit')}"
        )
        empty += [] if rows else [what]
    if empty:
        found.warn(
            "download_empty",
            f"Elexon had no rows for {listed(dict.fromkeys(empty))}.",
            "Check the ids in appendix_c. B1610 is reported to begin in February 2019.",
        )
    if not requests:
        progress("every month of B1610 and PN is already here")


def fetch_year(root: Path, year: ChargingYear, refresh: bool, progress: Progress) -> Findings:
    found = Findings()
    parameters_for(year)
    settings = read_settings(InputFolder(root), found)
    found.raise_errors()
    _needs(root, year)  # Faults in the user's own tables are reported before any download.
    try:
        with FileLock(root / ".fetch.lock", timeout=0), closing(Downloader(progress)) as downloader:
            portal = Portal(downloader, settings.neso_url, root)
            insights = Insights(downloader, settings.elexon_url, root)
            downloads: list[Callable[[], Path]] = [portal.fetch_register]
            downloads += [partial(portal.fetch_tariffs, table, year) for table in TARIFF_RESOURCES]
            with found.collecting():
                for download in downloads:
                    progress(f"saved {download().relative_to(root).as_posix()}")
            with found.collecting():
                progress(f"saved {insights.fetch_unit_list().relative_to(root).as_posix()}")
                _fetch_months(insights, _requests(root, year, refresh), progress, found)
    except Timeout:
        raise fault(
            "Another fetch is writing to this folder.", "Wait for it.", file=str(root)
        ) from None
    return found
