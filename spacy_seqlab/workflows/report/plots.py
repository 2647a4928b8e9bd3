"""What the template needs to draw a plot. Places are shares of the axes, from 0 to 1."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spacy_seqlab.optimize.checkpoint import Curve

TITLES = {"objective": "Objective", "dev": "Dev score"}


class Line(NamedTuple):
    """One measure by iteration, with the labels of its axes."""

    title: str
    points: list[tuple[float, float]]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def training_lines(curve: Curve) -> list[Line]:
    """One for each measure that has at least two values."""
    series: dict[str, dict[int, float]] = {}
    for iteration, point in enumerate(curve):
        for name, value in point.items():
            if math.isfinite(value):
                series.setdefault(name, {})[iteration] = value
    return [
        _line(TITLES.get(name, name.replace("_", " ").capitalize()), values)
        for name, values in series.items()
        if len(values) > 1
    ]


def _line(title: str, values: Mapping[int, float]) -> Line:
    last, low = max(values), min(values.values())
    height = max(values.values()) - low or 1
    shares: Sequence[float] = [0, 0.25, 0.5, 0.75, 1]
    return Line(
        title,
        [(iteration / last, (value - low) / height) for iteration, value in values.items()],
        [(tick / last, str(tick)) for tick in sorted({round(share * last) for share in shares})],
        [(share, _number(low + share * height)) for share in shares],
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
