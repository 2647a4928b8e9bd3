"""When to stop an optimiser, and which of its points to keep."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.optimize.checkpoint import Checkpoint, Curve, Progress
from spacy_seqlab.optimize.lbfgs import Point
from spacy_seqlab.optimize.progress import show_progress
from spacy_seqlab.optimize.vectors import dot
from spacy_seqlab.storage import State


@dataclass(frozen=True)
class Stopping:
    max_iterations: int | None = None
    epsilon: float = 1e-5  # the gradient is this small beside the weights
    delta: float = 1e-5  # the objective fell by less than this share...
    period: int = 10  # ...over this many iterations
    patience: int | None = None  # iterations with no better dev score

    def run(
        self,
        points: Iterable[Point],
        dev_score: Callable[[Floats], float] | None = None,
        title: str = "",
        checkpoint: Checkpoint | None = None,
        progress: Progress[Floats] | None = None,
    ) -> tuple[Floats, Curve]:
        """The last weights, or with `patience` the best on dev, and the curve that led there.

        With a `title`, progress is shown on standard error. Given the `progress` of a checkpoint,
        the points begin with its last.
        """
        progress = progress or Progress(np.empty(0))
        curve, first = progress.curve, max(len(progress.curve) - 1, 0)
        with show_progress(title, self.max_iterations, first) as report:
            for iteration, point in enumerate(points, first):
                if iteration == len(curve):
                    self._record(point, dev_score, progress)
                report(iteration, curve[-1])
                is_last = (
                    iteration == self.max_iterations
                    or iteration - progress.best_at == self.patience
                    or self._converged(point, curve)
                )
                if checkpoint and iteration > first:
                    checkpoint.write(progress, partial(_states, point, progress.kept), is_last)
                if is_last:
                    break
        return progress.kept, curve

    def _record(
        self, point: Point, dev_score: Callable[[Floats], float] | None, progress: Progress[Floats]
    ) -> None:
        curve, iteration = progress.curve, len(progress.curve)
        curve.append({"objective": point.objective})
        if dev_score:
            curve[-1]["dev"] = dev_score(point.weights)
        watching = dev_score and self.patience and iteration
        gain = curve[-1]["dev"] - curve[progress.best_at]["dev"] if watching else 1
        # Of weights that tie on dev, the later fit the training data better.
        if gain >= 0:
            progress.kept = point.weights
        if gain > 0:
            progress.best_at = iteration

    def _converged(self, point: Point, curve: Curve) -> bool:
        size = max(1.0, dot(point.weights, point.weights))
        if dot(point.slope, point.slope) <= self.epsilon**2 * size:
            return True
        if not 0 < self.period < len(curve):
            return False
        gain = curve[-1 - self.period]["objective"] - point.objective
        return gain < self.delta * abs(point.objective)


def _states(point: Point, kept: Floats) -> tuple[State, State]:
    return point.state(), {"weights": kept}
