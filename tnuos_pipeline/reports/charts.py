"""The geometry of horizontal bar charts, which the templates draw as inline SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tnuos_pipeline.domain.money import figure, pounds

_WIDTH, _RIGHT_MARGIN, _AXIS_HEIGHT = 390, 20, 42
_LETTER_WIDTH, _CAPITAL_WIDTH, _WIDEST_LABEL = 6.6, 8.8, 160


@dataclass(frozen=True)
class Bar:
    x: float
    y: float
    width: float
    height: float
    style: str
    tip: str


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    width: int
    height: float
    plot_height: float
    left: float
    zero: float
    labels: list[tuple[float, str]]
    ticks: list[tuple[float, str]]
    bars: list[Bar]
    legend: Sequence[str]


def _tick_step(span: float) -> float:
    rough = span / 5
    power = 10 ** math.floor(math.log10(rough))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= rough))


def _text_width(text: str) -> float:
    """Generous, as the reader's font is not known. Companies' names are often in capitals."""
    return sum(_LETTER_WIDTH if each.islower() or each == " " else _CAPITAL_WIDTH for each in text)


def _shortened(label: str) -> str:
    while _text_width(label) > _WIDEST_LABEL:
        label = label.removesuffix("…")[:-1] + "…"
    return label


def bar_chart(
    title: str, rows: Sequence[tuple[str, Sequence[float]]], legend: Sequence[str] = ()
) -> Chart:
    """Each row is a label and an amount in pounds for each series in `legend`."""
    values = [0.0, *(float(value) for _, each in rows for value in each)]
    largest = max(map(abs, values))
    scale, unit = (
        (1e6, "£ million")
        if largest >= 2e6
        else (1e3, "£ thousand")
        if largest >= 2e3
        else (1, "£")
    )
    step = _tick_step(max(values) - min(values) or 1)
    low, high = math.floor(min(values) / step), max(1, math.ceil(max(values) / step))
    names = [_shortened(name) for name, _ in rows]
    left = round(20 + max(map(_text_width, names), default=0), 1)

    def x(amount: float) -> float:
        return round(
            left + (amount / step - low) / (high - low) * (_WIDTH - left - _RIGHT_MARGIN), 1
        )

    thickness = 7 if legend else 14
    pitch = thickness * max(1, len(legend)) + 7
    bars = [
        Bar(
            min(x(0), x(float(value))),
            row * pitch + 3 + series * thickness,
            round(abs(x(float(value)) - x(0)), 1),
            thickness - 1,
            f"series{series}" if legend else "credit" if value < 0 else "cost",
            f"{name}{', ' + legend[series] if legend else ''}: {pounds(float(value))}",
        )
        for row, (name, each) in enumerate(rows)
        for series, value in enumerate(each)
    ]
    return Chart(
        title,
        f"{unit} a year",
        _WIDTH,
        len(rows) * pitch + _AXIS_HEIGHT,
        len(rows) * pitch,
        left,
        x(0),
        [(row * pitch + pitch / 2 + 3, name) for row, name in enumerate(names)],
        [(x(tick * step), figure(tick * step / scale)) for tick in range(low, high + 1)],
        bars,
        legend,
    )
