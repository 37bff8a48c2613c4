"""The portal's tariff files, each of which holds several years and publications."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from hashlib import sha256
from pathlib import Path

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.fetch.neso import Portal, Resource
from tnuos_pipeline.fetch.saving import checked, content_of, kept_the_better, save
from tnuos_pipeline.schemas import inputs
from tnuos_pipeline.schemas.table import Row, Table
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.folder import TARIFFS
from tnuos_pipeline.sources.tariffs import downloaded_tariffs

_PACKAGE = "transmission-network-use-of-system-tnuos-tariffs"
RESOURCES = {
    inputs.WIDER_TARIFFS: Resource(_PACKAGE, "ffc0adb8-5426-474e-94a3-a5f3f01a0cdb"),
    inputs.CIRCUIT_TARIFFS: Resource(_PACKAGE, "01f36b32-4ad3-47fa-a645-7f7a47f1b0ae"),
    inputs.SUBSTATION_TARIFFS: Resource(_PACKAGE, "e697e9be-c068-482d-ae35-01f60bcb6700"),
    inputs.OFFSHORE_TARIFFS: Resource(_PACKAGE, "98569a29-940d-4bb7-8dc4-01e46187039a"),
}
_Standings = Mapping[str, tuple[date, int]]


def _standings(rows: Iterable[Row]) -> _Standings:
    """For each publication of each year, its latest date and how many rows it then had."""
    sizes = Counter(
        (f"{row['charging_year']} {row['publication']}", row.get("published_date") or date.min)
        for row in rows
    )
    return {publication: (day, size) for (publication, day), size in sorted(sizes.items())}


def _better_in(one: _Standings, other: _Standings) -> list[str]:
    return [name for name, standing in one.items() if standing > other.get(name, (date.min, 0))]


def fetch_tariffs(
    portal: Portal, root: Path, table: Table, year: ChargingYear, found: Findings
) -> Path | None:
    """The file, if it changed."""

    def read(files: list[InputFile], faults: Findings) -> list[Row]:
        return downloaded_tariffs(files, year, faults)[table]

    download = portal.download(RESOURCES[table])
    label = f"{TARIFFS}/neso-portal-{table.name}.csv"
    path, promised = root / label, table.name.replace("_", " ")
    new = _standings(checked(path, download.content, download.url, promised, read))
    old = _standings(read([InputFile(path, label)], Findings()) if path.exists() else [])
    if lost := _better_in(old, new):
        if not _better_in(new, old):
            kept_the_better(label, f"has less for {listed(lost)}", found)
            return None
        # Each has something that the other lacks, so a run reads both.
        held = content_of(path)
        save(path.with_stem(f"{path.stem}-earlier-{sha256(held).hexdigest()[:8]}"), held)
    return path if save(path, download.content) else None
