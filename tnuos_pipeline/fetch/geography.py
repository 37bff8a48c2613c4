"""NESO's zone shapes and grid supply points, from which `tnuos draft` finds zones."""

from collections.abc import Callable, Sized
from dataclasses import dataclass
from pathlib import Path

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.fetch.neso import Portal, Resource
from tnuos_pipeline.fetch.saving import checked, kept_the_better, save
from tnuos_pipeline.sources.files import InputFile, Member
from tnuos_pipeline.sources.folder import REFERENCE, InputFolder
from tnuos_pipeline.sources.reference.recognise import Reference, members_of
from tnuos_pipeline.sources.reference.supply_points import read_supply_points
from tnuos_pipeline.sources.reference.zone_shapes import read_zone_shapes


@dataclass(frozen=True)
class Map:
    kind: Reference
    resource: Resource
    file_name: str
    read: Callable[[Member, Findings], Sized]

    def fullest(self, files: list[InputFile], found: Findings) -> Sized:
        sets: list[Sized] = []
        for file in files:
            with found.collecting():
                sets += (self.read(member, found) for member in members_of(self.kind, [file]))
        return max(sets, key=len, default=())


MAPS = (
    Map(
        Reference.ZONE_SHAPES,
        Resource(
            "gis-boundaries-for-gb-generation-charging-zones",
            "539a04ea-8bf3-4366-a277-49812c651cfb",
        ),
        "tnuos_generation_zones.geojson",
        read_zone_shapes,
    ),
    Map(
        Reference.SUPPLY_POINTS,
        Resource("963525d6-5d83-4448-a99c-663f1c76330a", "21c2b09c-24ff-4837-a3b1-b6aea88f8124"),
        "grid_supply_points.csv",
        read_supply_points,
    ),
)


def fetch_map(
    portal: Portal, root: Path, wanted: Map, refresh: bool, hurried: bool, found: Findings
) -> Path | None:
    """The file, if it changed. These seldom do, so one in the folder, by any name, is enough."""
    label = f"{REFERENCE}/{wanted.file_name}"
    path, held = root / label, len(wanted.fullest(InputFolder(root).files(REFERENCE), Findings()))
    if held and not (refresh and path.exists()):
        return None
    download = portal.download(wanted.resource, hurried=hurried)
    size = len(checked(path, download.content, download.url, f"the {wanted.kind}", wanted.fullest))
    if size < held:
        kept_the_better(label, f"has {size:,} {wanted.kind} in place of {held:,}", found)
        return None
    return path if save(path, download.content) else None
