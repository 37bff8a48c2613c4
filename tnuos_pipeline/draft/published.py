"""All that a draft reads from the publishers' files in a folder."""

from collections.abc import Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.years import ChargingYear, nearest_first
from tnuos_pipeline.draft.atlas import Atlas
from tnuos_pipeline.draft.local_details import LocalPrices
from tnuos_pipeline.draft.projects import Charged, Project, join_projects
from tnuos_pipeline.draft.register import registered_projects
from tnuos_pipeline.draft.year_tariffs import YearTariffs
from tnuos_pipeline.sources.folder import REFERENCE, REGISTER, TARIFFS, InputFolder
from tnuos_pipeline.sources.neso_projects import PROJECTS_TITLE, projects_of
from tnuos_pipeline.sources.neso_sheets import Workbook, for_year, workbooks
from tnuos_pipeline.sources.neso_sites import SITE_TITLES, mits_sites, published_zones
from tnuos_pipeline.sources.reference.etys import Network, read_etys
from tnuos_pipeline.sources.reference.recognise import Reference, members_of
from tnuos_pipeline.sources.reference.supply_points import read_supply_points
from tnuos_pipeline.sources.reference.zone_shapes import zone_shapes_in
from tnuos_pipeline.sources.tec_register import read_register
from tnuos_pipeline.sources.unit_list import Unit, read_units

_FETCH = "Run `tnuos fetch` on this folder first."


@dataclass(frozen=True)
class Published:
    projects: Sequence[Project]
    atlas: Atlas
    units: Sequence[Unit]
    prices: LocalPrices
    sheet_prices: LocalPrices
    """Those of sheet TC's year, which its figures are parts of."""
    workbook_year: ChargingYear | None
    has_etys: bool


def nearest_workbook(
    folder: InputFolder, year: ChargingYear, wanted: Publication | None
) -> Workbook | None:
    """Stations and substations seldom move, so another year's workbook is better than none."""
    books = list(workbooks(folder.files(TARIFFS), (PROJECTS_TITLE, *SITE_TITLES)))
    years = nearest_first((book.year for book in books), year)
    return for_year(books, year, wanted) or (for_year(books, years[0]) if years else None)


def read_network(folder: InputFolder, found: Findings) -> Network:
    """Of several editions of ETYS, the fullest."""
    networks = []
    with found.collecting():
        files = folder.files(REFERENCE)
        networks = [read_etys(each, found) for each in members_of(Reference.ETYS, files)]
    return max(networks, key=lambda network: len(network.sites), default=Network())


def read_atlas(
    folder: InputFolder,
    network: Network,
    book: Workbook | None,
    year: ChargingYear,
    found: Findings,
) -> Atlas:
    """Raises every fault so far, if there is any."""
    files, shapes, points = folder.files(REFERENCE), {}, []
    with found.collecting():
        shapes = zone_shapes_in(files, found)
        for member in members_of(Reference.SUPPLY_POINTS, files):
            points += read_supply_points(member, found)
        for what, held in ((Reference.ZONE_SHAPES, shapes), (Reference.SUPPLY_POINTS, points)):
            if not held:
                cause = f"NESO's {what} are not here, and no zone can be found without them."
                found.error(cause, _FETCH, file=f"{REFERENCE}/")
    found.raise_errors()
    sites = (*network.sites, *(mits_sites(book, found) if book else ()))
    zones = published_zones(book, found) if book else {}
    return Atlas(shapes, points, Network(sites, network.branches), zones, year)


def read_projects(
    folder: InputFolder, book: Workbook | None, year: ChargingYear, found: Findings
) -> list[Project]:
    register = registered_projects(read_register(folder.files(REGISTER), found), year, found)
    sheet = [
        Charged(
            row["project"],
            row["tec_mw"],
            row["node"],
            row["substation_gbp_per_kw"],
            row["circuit_gbp_per_kw"],
            source=f"{row['source_file']}, row {row['source_row']}",
            in_year=book is not None and book.year == year,
        )
        for row in projects_of(book, found).iter_rows(named=True)
    ]
    return join_projects(register, sheet)


def read_published(
    folder: InputFolder, tariffs: YearTariffs, wanted: Publication | None, found: Findings
) -> Published:
    year = tariffs.year
    if not folder.files(REGISTER):
        found.error("NESO's TEC register is not here.", _FETCH, file=f"{REGISTER}/")
    book, network = nearest_workbook(folder, year, wanted), read_network(folder, found)
    projects = read_projects(folder, book, year, found)
    units = read_units(folder.files(REFERENCE), found)
    return Published(
        projects,
        read_atlas(folder, network, book, year, found),
        units,
        tariffs.local_prices(year),
        tariffs.local_prices(book.year if book else year),
        book.year if book else None,
        has_etys=bool(network.sites),
    )
