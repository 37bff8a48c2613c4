"""A year's tariffs: the user's own tables first, then `tariffs/`, then the package's figures."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import date

import polars as pl

from tnuos_pipeline.domain.bundled import DATA
from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.names import counted, listed, name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas import inputs
from tnuos_pipeline.schemas.inputs import tariff_origin
from tnuos_pipeline.schemas.table import Row, Table
from tnuos_pipeline.sources.files import InputFile, members, report_unrecognised
from tnuos_pipeline.sources.neso_portal import portal_score, portal_table, read_portal
from tnuos_pipeline.sources.neso_workbook import read_workbook, title_of
from tnuos_pipeline.sources.sheets import Sheet, read_sheets
from tnuos_pipeline.sources.tables import header_score, read_rows, without_repeats

Layer = Mapping[Table, list[Row]]
PACKAGED_SOURCE = "NESO's figures in the package"
_PUBLISHED = DATA / "published"


def packaged_years() -> list[ChargingYear]:
    return sorted(ChargingYear.parse(path.name) for path in _PUBLISHED.iterdir() if path.is_dir())


def packaged_tariffs(year: ChargingYear) -> Layer:
    found, layer = Findings(), {}
    marks = {
        "source_file": PACKAGED_SOURCE,
        "source_row": None,
        "publication": Publication.FINAL.value,
    }
    for table in inputs.TARIFF_TABLES:
        path = _PUBLISHED / year.slug / f"{table.name}.csv"
        if path.exists():
            (member,) = members(InputFile(path, path.name))
            (sheet,) = read_sheets(member, header_score(table), found)
            layer[table] = [row | marks for row in read_rows(table, sheet, found)]
    found.raise_errors()
    return layer


def _is_tariff_sheet(sheet: Sheet) -> bool:
    return bool(title_of(sheet) or portal_table(sheet))


def downloaded_tariffs(
    files: list[InputFile],
    year: ChargingYear,
    found: Findings,
    tables: Collection[Table] = inputs.TARIFF_TABLES,
) -> Layer:
    layer: dict[Table, list[Row]] = {table: [] for table in inputs.TARIFF_TABLES}
    for file in files:
        with found.collecting():
            for member in members(file):
                sheets = read_sheets(member, portal_score, found, _is_tariff_sheet)
                for sheet in sheets:
                    if (table := portal_table(sheet)) and table in tables:
                        layer[table] += read_portal(table, sheet, year, found)
                if any(map(title_of, sheets)):
                    for table, rows in read_workbook(
                        sheets, member.label, year, found, tables
                    ).items():
                        layer[table] += rows
                elif not any(map(portal_table, sheets)):
                    report_unrecognised(
                        member.label, "NESO's tariff workbook or a portal CSV", found
                    )
    return layer


def _one_issue(rows: list[Row], wanted: Publication | None) -> list[Row]:
    """The firmest publication, or the one asked for; of several forecasts, the latest."""
    for publication in [wanted] if wanted else list(Publication):
        if issue := [row for row in rows if row["publication"] == publication]:
            dated = [row.get("published_date") for row in issue]
            latest = max(day or date.min for day in dated)
            return [row for row, day in zip(issue, dated, strict=True) if day in (None, latest)]
    return []


def _layers(
    table: Table, own: Layer, published: list[Layer], year: ChargingYear, wanted: Publication | None
) -> list[list[Row]]:
    def in_year(layer: Layer) -> list[Row]:
        return [row for row in layer.get(table, []) if row["charging_year"] == str(year)]

    layers = [in_year(own), *(_one_issue(in_year(layer), wanted) for layer in published)]
    if table is inputs.GENERIC_ALFS:  # These seldom differ between a year's publications.
        layers += [_one_issue(in_year(layer), None) for layer in published]
    layers = [rows for rows in layers if rows]
    # Zones are set together, so two sets of wider tariffs are never mixed.
    return layers[:1] if table is inputs.WIDER_TARIFFS else layers


def tariffs_for_year(
    own: Layer, downloaded: Layer, year: ChargingYear, wanted: Publication | None, found: Findings
) -> dict[Table, pl.DataFrame]:
    published = [downloaded, packaged_tariffs(year)]
    tables = {}
    for table in inputs.TARIFF_TABLES:
        chosen: dict[tuple[str, ...], Row] = {}
        for layer in _layers(table, own, published, year, wanted):
            for row in without_repeats(table, layer, found):
                chosen.setdefault(tuple(name_key(str(row[name])) for name in table.key), row)
        frame = tables[table] = table.frame(chosen.values()).sort(table.key)
        sources = Counter(map(tariff_origin, frame.iter_rows(named=True)))
        if sources:
            words = (f"{counted(rows, 'row')} from {origin}" for origin, rows in sources.items())
            found.note("tariff_source", f"{table.name} for {year}: {listed(words)}.")
    return tables
