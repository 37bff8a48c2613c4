"""Requests to NESO's data portal (CKAN)."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from urllib.parse import urljoin

from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.fetch.client import Downloader
from tnuos_pipeline.fetch.refusals import wrong_format

GAP_SECONDS = 1.0
"""NESO asks for one request a second."""


@dataclass(frozen=True)
class Resource:
    package: str
    id: str


@dataclass(frozen=True)
class Download:
    url: str
    content: bytes
    modified: date | None


class Portal:
    def __init__(self, downloader: Downloader, base_url: str) -> None:
        self._downloader = downloader
        self._url = f"{base_url.rstrip('/')}/api/3/action/package_show"
        self._packages: dict[str, bytes | InputError] = {}

    def _package(self, name: str, hurried: bool) -> bytes:
        if name not in self._packages:
            try:
                self._packages[name] = self._downloader.get(
                    self._url, {"id": name}, hurried=hurried
                )
            except InputError as error:
                self._packages[name] = error
        if isinstance(package := self._packages[name], InputError):
            raise package
        return package

    def download(self, resource: Resource, *, hurried: bool = False) -> Download:
        """Its address is looked up each time, because a file is renamed at each issue."""
        package = self._package(resource.package, hurried)
        try:
            entries = json.loads(package)["result"]["resources"]
            entry = {each["id"]: each for each in entries}[resource.id]
            url = urljoin(self._url, str(entry["url"]))
        except (ValueError, KeyError, TypeError) as error:
            is_reply = b'"resources"' not in package
            promised = f"a package that has resource {resource.id}"
            said = package if is_reply else b""
            raise wrong_format(self._url, promised, resource.package, said) from error
        modified = None
        with suppress(ValueError):
            modified = date.fromisoformat(str(entry.get("last_modified"))[:10])
        return Download(url, self._downloader.get(url, hurried=hurried), modified)
