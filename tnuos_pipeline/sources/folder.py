"""What an input folder holds. Only names are looked at here."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.names import did_you_mean, word_key
from tnuos_pipeline.domain.settings import SETTINGS_FILE
from tnuos_pipeline.schemas.inputs import USER_TABLES
from tnuos_pipeline.schemas.table import Table
from tnuos_pipeline.sources import limits
from tnuos_pipeline.sources.files import InputFile, is_stray, unreadable

REGISTER, TARIFFS, METERED, FPN, REFERENCE = (
    "tec_register",
    "tariffs",
    "metered",
    "fpn",
    "reference",
)
WORKBOOK = "inputs"
EXAMPLE_NOTE = "ABOUT-THIS-EXAMPLE.md"
STORE_MARK = "store.json"
_FOLDERS = {word_key(name): name for name in (REGISTER, TARIFFS, METERED, FPN, REFERENCE)}
_TABLES = {word_key(name): name for name in (WORKBOOK, *(table.name for table in USER_TABLES))}


def _walk(folder: Path, prefix: str, seen: set[Path], found: Findings) -> Iterator[InputFile]:
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        found.extend(unreadable(prefix or str(folder), error).faults)
        return
    if prefix and any(entry.name == STORE_MARK for entry in entries):
        return
    for entry in entries:
        label = prefix + entry.name.encode(errors="replace").decode()
        if is_stray(entry.name):
            continue
        if entry.is_dir():
            yield from _walk(Path(entry.path), f"{label}/", seen, found)
        elif entry.is_file():
            yield InputFile(Path(entry.path), label)
        else:
            found.error("It is a broken link, or not a file.", "Mend or remove it.", file=label)


def _role(label: str) -> str | None:
    top, _, below = label.partition("/")
    if below:
        return _FOLDERS.get(word_key(top))
    path = PurePosixPath(label.casefold())
    if path.name == SETTINGS_FILE:
        return SETTINGS_FILE
    if path.suffix == ".json":
        return REFERENCE
    return _TABLES.get(word_key(path.stem)) if path.suffix in (".csv", ".xlsx") else None


class InputFolder:
    """`only` narrows it to the files that a publication was made from."""

    @staticmethod
    def require(root: Path) -> None:
        if not root.is_dir():
            raise fault(
                "There is no such input folder.",
                "Check the path, or write an example there with `tnuos init`.",
                file=str(root),
            )

    def __init__(self, root: Path, only: Collection[str] | None = None) -> None:
        self.require(root)
        self.root, self.findings = root.resolve(), Findings()
        self._by_role: dict[str, list[InputFile]] = {}
        for count, file in enumerate(_walk(self.root, "", set(), self.findings), 1):
            if count > limits.FILES:
                raise limits.exceeded(str(root), f"{limits.FILES:,} files")
            role = _role(file.label)
            if role and (only is None or file.label in only):
                self._by_role.setdefault(role, []).append(file)
            elif not role and file.label != EXAMPLE_NOTE:
                self._name_unknown(file.label)

    def _name_unknown(self, label: str) -> None:
        top, _, below = label.partition("/")
        known = (
            [f"{n}/" for n in _FOLDERS.values()]
            if below
            else [f"{t.name}.csv" for t in USER_TABLES]
        )
        stems = {name.split(".")[0]: name for name in known}
        self.findings.warn(
            "file_not_read",
            "It is not one of the inputs, so is not read.",
            did_you_mean(top.split(".")[0], stems) + "Rename or remove it.",
            file=f"{top}/" if below else top,
        )

    def files(self, *roles: str | Table) -> list[InputFile]:
        names = (role.name if isinstance(role, Table) else role for role in roles)
        return [file for name in names for file in self._by_role.get(name, [])]

    @property
    def small_files(self) -> list[InputFile]:
        return self.files(*(role for role in sorted(self._by_role) if role not in (METERED, FPN)))
