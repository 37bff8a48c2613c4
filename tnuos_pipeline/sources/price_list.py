"""What a quote is priced on: one year's wider tariffs and generic ALFs, found as a run does."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from tnuos_pipeline.domain.findings import Findings, InputError, Severity, fault
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.settings import Settings
from tnuos_pipeline.domain.years import ChargingYear, today
from tnuos_pipeline.schemas.inputs import GENERIC_ALFS, WIDER_TARIFFS
from tnuos_pipeline.schemas.table import Row, Table
from tnuos_pipeline.sources.folder import TARIFFS, InputFolder
from tnuos_pipeline.sources.settings_file import read_settings
from tnuos_pipeline.sources.tariffs import (
    Layer,
    downloaded_tariffs,
    nearest_generic_alfs,
    packaged_years,
    tariffs_for_year,
)
from tnuos_pipeline.sources.user_tables import UserTables

_TABLES = (WIDER_TARIFFS, GENERIC_ALFS)


@dataclass(frozen=True)
class PriceList:
    year: ChargingYear
    wider_tariffs: pl.DataFrame
    generic_alfs: Mapping[str, Row]
    """By technology. Where the year has none, the row is the nearest year's."""
    settings: Settings
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Held:
    """Every year's rows, in the user's own tables and in NESO's files."""

    own: Layer
    downloaded: Layer

    def years(self, table: Table) -> set[ChargingYear]:
        """Those of the package too."""
        rows = (*self.own[table], *self.downloaded[table])
        return {*map(ChargingYear.parse, {row["charging_year"] for row in rows}), *packaged_years()}


def _held(folder: InputFolder | None, year: ChargingYear, found: Findings) -> _Held:
    """Only that year's rows can be at fault."""
    if folder is None:
        nothing: Layer = {table: [] for table in _TABLES}
        return _Held(nothing, nothing)
    tables = UserTables(folder)
    own = {table: tables.rows(table, year, found) for table in _TABLES}
    return _Held(own, downloaded_tariffs(folder.files(TARIFFS), year, found, _TABLES))


def _no_tariffs(
    root: Path | None, held: _Held, year: ChargingYear, wanted: Publication | None
) -> InputError:
    years = sorted(held.years(WIDER_TARIFFS))
    if root is None:
        return fault(
            f"The package has no published tariffs for {year}.",
            f"Quote for {listed(years)}, or give --inputs, a folder with that year's tariffs.",
        )
    if wanted and year in years:
        return fault(
            f"Its settings ask for the {wanted} tariffs for {year}, which it does not have.",
            "Add them to tariffs/, or remove `publication` from tnuos.toml.",
            file=str(root),
        )
    return fault(
        f"It has no wider tariffs for {year}.",
        f"Quote for {listed(years, 20)}, or add NESO's workbook or portal file to tariffs/.",
        file=str(root),
    )


def price_list(root: Path | None, year: ChargingYear | None) -> PriceList:
    """From an input folder and the package, or the package alone. Raises InputError.

    With no year it is the latest in the package, or with a folder the latest that has begun.
    """
    folder = None if root is None else InputFolder(root)
    if year is None:
        now = ChargingYear.containing(today())
        years = _held(folder, now, Findings()).years(WIDER_TARIFFS)
        year = max((each for each in years if each <= now or not folder), default=min(years))
    found = Findings(folder.findings if folder else ())
    settings = read_settings(folder, found) if folder else Settings()
    held, wanted = _held(folder, year, found), settings.publication
    wider = tariffs_for_year(held.own, held.downloaded, year, wanted, found)[WIDER_TARIFFS]
    found.raise_errors()
    if wider.is_empty():
        raise _no_tariffs(root, held, year, wanted)
    warnings = tuple(map(str, found.of(Severity.WARNING)))
    generic_alfs = nearest_generic_alfs(held.own, held.downloaded, year, wanted)
    return PriceList(year, wider, generic_alfs, settings, warnings)
