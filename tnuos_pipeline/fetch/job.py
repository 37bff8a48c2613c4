"""Downloads whatever a folder lacks for a year. No failure stops another download."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from tnuos_pipeline.domain.findings import Findings, InputError, fault
from tnuos_pipeline.domain.parameters import parameters_for
from tnuos_pipeline.domain.progress import Progress
from tnuos_pipeline.domain.years import ChargingYear, today
from tnuos_pipeline.fetch import neso, tariffs
from tnuos_pipeline.fetch.client import Downloader
from tnuos_pipeline.fetch.elexon import Insights
from tnuos_pipeline.fetch.geography import MAPS, fetch_map
from tnuos_pipeline.fetch.needs import read_needs
from tnuos_pipeline.fetch.output import fetch_output
from tnuos_pipeline.fetch.register import fetch_register
from tnuos_pipeline.sources.folder import InputFolder
from tnuos_pipeline.sources.settings_file import read_settings

_FILES = "Downloading the register, tariffs and lists"


@dataclass(frozen=True)
class Fetched:
    found: Findings
    has_tables: bool
    """Without `stations` and `appendix_c`, no unit's output was asked for."""


@dataclass(frozen=True)
class _File:
    name: str
    fetch: Callable[[], Path | None]
    needed: bool = True


@contextmanager
def _alone_in(root: Path) -> Iterator[None]:
    try:
        with FileLock(root / ".fetch.lock", timeout=0):
            yield
    except Timeout:
        raise fault(
            "Another fetch is writing to this folder.", "Wait for it.", file=str(root)
        ) from None


def _failed(file: _File, error: InputError, found: Findings) -> None:
    for each in error.faults:
        cause = f"{file.name}: {each.cause}"
        if file.needed:
            found.extend([replace(each, cause=cause)])
        else:
            remedy = "No charge depends on it; `tnuos draft` and the report's map do."
            found.warn("download_optional", cause, remedy, file=each.file)


def _fetch_files(root: Path, files: list[_File], progress: Progress, found: Findings) -> None:
    for done, file in enumerate(files):
        progress.count(_FILES, done, len(files))
        try:
            path = file.fetch()
        except InputError as error:
            _failed(file, error, found)
            progress.say(f"{file.name}: failed")
        else:
            saved = path and f"saved {path.relative_to(root).as_posix()}"
            progress.say(saved or f"{file.name}: nothing new")
    progress.count(_FILES, len(files), len(files))


def fetch_year(root: Path, year: ChargingYear, refresh: bool, progress: Progress) -> Fetched:
    found, day = Findings(), today()
    parameters_for(year)
    if not root.exists():
        root.mkdir(parents=True)
    folder = InputFolder(root)
    settings = read_settings(folder, found)
    found.raise_errors()
    # Faults in the user's own tables are reported before any download.
    needs = read_needs(folder, year, day)
    has_tables = needs is not None
    with (
        _alone_in(root),
        closing(Downloader(progress, neso.GAP_SECONDS)) as from_neso,
        closing(Downloader(progress)) as from_elexon,
    ):
        portal = neso.Portal(from_neso, settings.neso_url)
        insights = Insights(from_elexon, settings.elexon_url)
        files = [
            _File("TEC register", partial(fetch_register, portal, root, day, found)),
            *(
                _File(table.name, partial(tariffs.fetch_tariffs, portal, root, table, year, found))
                for table in tariffs.RESOURCES
            ),
            *(
                _File(
                    each.kind,
                    partial(fetch_map, portal, root, each, refresh, has_tables, found),
                    needed=not has_tables,
                )
                for each in MAPS
            ),
            _File(
                "unit list", partial(insights.fetch_unit_list, root, needs.units if needs else ())
            ),
        ]
        _fetch_files(root, files, progress, found)
        with found.collecting():
            # Afresh, as the new unit list may give a unit its Elexon id.
            if needs := read_needs(InputFolder(root), year, day):
                fetch_output(root, needs, insights, refresh, progress, found)
    return Fetched(found, has_tables)
