"""What the template needs to draw a plot. Places are shares of the axes, from 0 to 1."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from spacy_seqlab.optimize.checkpoint import Curve

TITLES = {"objective": "Objective", "dev": "Dev score"}

_MOST_STEPS = 6
# Values that differ by a smaller share are drawn as one level.
_FLAT = 1e-6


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


def round_ticks(low: float, high: float, least_step: float = 0) -> dict[float, str]:
    """Labelled multiples of 1, 2 or 5 times a power of ten, which take in `low` and `high`."""
    if high - low <= _FLAT * abs(high):
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    rough = max((high - low) / _MOST_STEPS, least_step)
    power = math.floor(math.log10(rough))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= rough)
    decimals = max(0, -math.floor(math.log10(step)))
    first, last = math.floor(round(low / step, 9)), math.ceil(round(high / step, 9))
    return {n * step: f"{n * step:,.{decimals}f}" for n in range(first, last + 1)}


def _line(title: str, values: Mapping[int, float]) -> Line:
    across = round_ticks(0, max(values), least_step=1)
    up = round_ticks(min(values.values()), max(values.values()))
    return Line(
        title,
        [(_share(x, across), _share(y, up)) for x, y in values.items()],
        [(_share(tick, across), text) for tick, text in across.items()],
        [(_share(tick, up), text) for tick, text in up.items()],
    )


def _share(value: float, ticks: Mapping[float, str]) -> float:
    return (value - min(ticks)) / (max(ticks) - min(ticks))
