"""The geometry and colours of the map of zones, which the template draws as inline SVG."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.money import pounds
from tnuos_pipeline.reports.pages import millions
from tnuos_pipeline.schemas.table import Row

Point = tuple[float, float]
_HEIGHT, _MARGIN, _MIDDLE_LONGITUDE = 680, 8, -3
_RING = re.compile(r"\(([^()]+)\)")
_NIL, _COST, _CREDIT = (250, 250, 247), (24, 84, 135), (205, 104, 10)
_NO_FIGURE = "#cfd5db"


def _per_kw(tariff: float | None) -> str:
    return f"{pounds(tariff)}/kW"


_MEASURES: tuple[tuple[str, str, Callable[[float | None], str]], ...] = (
    ("wider_gbp_per_kw", "Wider charge for each kW of TEC", _per_kw),
    ("wider_initial_gbp", "Wider charges", millions),
    ("total_initial_gbp", "All initial charges", millions),
    ("peak", "Peak tariff", _per_kw),
    ("year_round_shared", "Year Round Shared tariff", _per_kw),
    ("year_round_not_shared", "Year Round Not Shared tariff", _per_kw),
)


@dataclass(frozen=True)
class Shape:
    zone: int
    path: str
    label: Point


@dataclass(frozen=True)
class Shading:
    """One way to colour the map. `fills` and `tips` are in the order of its shapes."""

    title: str
    fills: list[str]
    tips: list[str]
    low: str
    high: str
    gradient: str


@dataclass(frozen=True)
class ZoneMap:
    width: int
    height: int
    shapes: list[Shape]
    shadings: list[Shading]


def _projected(longitude: float, latitude: float) -> Point:
    """Sinusoidal, which keeps areas true, with north at the top."""
    return (longitude - _MIDDLE_LONGITUDE) * math.cos(math.radians(latitude)), -latitude


def _rings(wkt: str) -> list[list[Point]]:
    return [
        [_projected(*map(float, pair.split())) for pair in ring.split(",")]
        for ring in _RING.findall(wkt)
    ]


def _colour(value: float, largest: float) -> str:
    """Charges and credits share one scale, so that equal depths are equal amounts."""
    depth, full = abs(value) / (largest or 1), _CREDIT if value < 0 else _COST
    return "#" + "".join(
        f"{round(a + (b - a) * depth):02x}" for a, b in zip(_NIL, full, strict=True)
    )


def _shading(
    title: str, values: Mapping[int, float | None], words: Callable[[float | None], str]
) -> Shading:
    known = [0.0, *(value for value in values.values() if value is not None)]
    low, high = min(known), max(known)
    largest, nil_at = max(-low, high), -low / (high - low or 1)
    return Shading(
        title,
        [_NO_FIGURE if value is None else _colour(value, largest) for value in values.values()],
        [f"Zone {zone}: {'none' if v is None else words(v)}" for zone, v in values.items()],
        words(low),
        words(high),
        f"linear-gradient(to right, {_colour(low, largest)}, "
        f"{_colour(0, largest)} {nil_at:.0%}, {_colour(high, largest)})",
    )


def zone_map(outlines: Sequence[Row], zones: Sequence[Row]) -> ZoneMap | None:
    """From the rows of `zone_outlines`, and each zone's tariffs and totals."""
    rings = {row["zone"]: _rings(row["outline_wkt"]) for row in outlines}
    points = [point for each in rings.values() for ring in each for point in ring]
    if not points:
        return None
    xs, ys = zip(*points, strict=True)
    left, top = min(xs), min(ys)
    scale = (_HEIGHT - 2 * _MARGIN) / (max(max(xs) - left, max(ys) - top) or 1)

    def placed(x: float, y: float) -> Point:
        return round(_MARGIN + (x - left) * scale, 1), round(_MARGIN + (y - top) * scale, 1)

    def path(ring: list[Point]) -> str:
        return "M" + " ".join("{:g},{:g}".format(*placed(*point)) for point in ring) + "Z"

    shapes = [
        Shape(
            row["zone"],
            "".join(map(path, rings[row["zone"]])),
            placed(*_projected(row["label_longitude"], row["label_latitude"])),
        )
        for row in outlines
    ]
    shadings = []
    for column, title, words in _MEASURES:
        figures = {row["zone"]: float(row[column]) for row in zones if row[column] is not None}
        shadings.append(_shading(title, {zone: figures.get(zone) for zone in rings}, words))
    width, height = (math.ceil(edge) + _MARGIN for edge in placed(max(xs), max(ys)))
    return ZoneMap(width, height, shapes, shadings)
