"""Accuracy against tagging speed, and against the size of the training set."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter

from benchmarks.results import CurvePoint, Point

_COLUMNS = 2
_OURS, _PEERS = "#0b62a4", "#666666"


def draw(points: Sequence[Point], path: Path) -> None:
    """One panel for each corpus and kind of label, all on one scale of speed."""
    titles = list(dict.fromkeys(point.data for point in points))
    n_rows = -(-len(titles) // _COLUMNS)
    figure = Figure(figsize=(10, 3.4 * n_rows), layout="constrained")
    speeds = [point.words_a_second for point in points]
    for number, title in enumerate(titles, 1):
        axes = figure.add_subplot(n_rows, _COLUMNS, number, title=title, xscale="log")
        axes.set_xlim(min(speeds) / 3, max(speeds) * 3)
        _panel(axes, [point for point in points if point.data == title])
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110)


def _panel(axes: Axes, points: Sequence[Point]) -> None:
    for rank, point in enumerate(sorted(points, key=lambda point: -point.score)):
        place, colour = (
            (point.words_a_second, 100 * point.score),
            _OURS if point.is_ours else _PEERS,
        )
        axes.scatter(*place, color=colour, zorder=3)
        # Neighbours in score are labelled on opposite sides, so that their names stay apart.
        offset = 0, -14 if rank % 2 else 7
        axes.annotate(
            point.system, place, offset, textcoords="offset points", ha="center", color=colour
        )
    axes.set(xlabel="Words tagged a second, one thread", ylabel="Accuracy or F1 (%)")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.margins(y=0.2)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def draw_curves(points: Sequence[CurvePoint], path: Path) -> None:
    """One panel for each corpus, with a line for each of two systems."""
    titles = list(dict.fromkeys(point.data for point in points))
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    for number, title in enumerate(titles, 1):
        axes = figure.add_subplot(1, len(titles), number, title=title, xscale="log")
        systems = dict.fromkeys(point.system for point in points)
        for system, colour in zip(systems, [_OURS, _PEERS], strict=True):
            own = [point for point in points if (point.data, point.system) == (title, system)]
            sizes, scores = [p.sentences for p in own], [100 * p.score for p in own]
            axes.plot(sizes, scores, "o-", color=colour, label=system)
        axes.set(xlabel="Training sentences", ylabel="Accuracy or F1 (%)")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].legend(frameon=False)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110)
