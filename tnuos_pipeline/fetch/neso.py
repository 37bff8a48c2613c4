"""The TEC register and tariffs, from NESO's data portal (CKAN)."""

import json
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.years import ChargingYear, today
from tnuos_pipeline.fetch.client import Downloader, wrong_format
from tnuos_pipeline.fetch.saving import save
from tnuos_pipeline.schemas import inputs
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.folder import REGISTER, TARIFFS
from tnuos_pipeline.sources.tariffs import downloaded_tariffs
from tnuos_pipeline.sources.tec_register import issue_date, read_register

_REGISTER = ("transmission-entry-capacity-tec-register", "17becbab-e3e8-473f-b303-3806f43a6a10")
_TARIFFS = "transmission-network-use-of-system-tnuos-tariffs"
TARIFF_RESOURCES = {
    inputs.WIDER_TARIFFS: "ffc0adb8-5426-474e-94a3-a5f3f01a0cdb",
    inputs.CIRCUIT_TARIFFS: "01f36b32-4ad3-47fa-a645-7f7a47f1b0ae",
    inputs.SUBSTATION_TARIFFS: "e697e9be-c068-482d-ae35-01f60bcb6700",
    inputs.OFFSHORE_TARIFFS: "98569a29-940d-4bb7-8dc4-01e46187039a",
}


class Portal:
    def __init__(self, downloader: Downloader, base_url: str, folder: Path) -> None:
        self._downloader, self._folder = downloader, folder
        self._url = f"{base_url.rstrip('/')}/api/3/action/package_show"
        self._packages: dict[str, bytes] = {}

    def _address(self, slug: str, resource: str) -> str:
        """Looked up each time, because a file is renamed at each issue."""
        if slug not in self._packages:
            self._packages[slug] = self._downloader.get(self._url, {"id": slug})
        try:
            resources = json.loads(self._packages[slug])["result"]["resources"]
            return urljoin(
                self._url, str({each["id"]: each for each in resources}[resource]["url"])
            )
        except (ValueError, KeyError, TypeError) as error:
            raise wrong_format(
                self._url, f"a package that has resource {resource}", slug
            ) from error

    def fetch_register(self) -> Path:
        def reads(file: InputFile, found: Findings) -> bool:
            return not read_register([file], found).is_empty()

        url = self._address(*_REGISTER)
        issued = issue_date(urlsplit(url).path) or today()
        path = self._folder / REGISTER / f"tec-register-{issued}.csv"
        save(path, self._downloader.get(url), url, "the TEC register", reads)
        return path

    def fetch_tariffs(self, table: Table, year: ChargingYear) -> Path:
        def reads(file: InputFile, found: Findings) -> bool:
            return bool(downloaded_tariffs([file], year, found)[table])

        url = self._address(_TARIFFS, TARIFF_RESOURCES[table])
        path = self._folder / TARIFFS / f"neso-portal-{table.name}.csv"
        save(path, self._downloader.get(url), url, table.name.replace("_", " "), reads)
        return path
