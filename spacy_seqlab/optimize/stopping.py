"""When to stop an optimiser, and which of its points to keep."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

from tqdm import tqdm

from spacy_seqlab.arrays import Floats
from spacy_seqlab.optimize.lbfgs import Point
from spacy_seqlab.optimize.vectors import dot

Curve = list[dict[str, float]]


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
    ) -> tuple[Floats, Curve]:
        """The last weights, or with `patience` the best on dev, and the curve that led there.

        With a `title`, progress is shown on standard error.
        """
        curve: Curve = []
        limit = None if self.max_iterations is None else self.max_iterations + 1
        best_at = 0
        with tqdm(desc=title, total=self.max_iterations, disable=not title) as bar:
            for iteration, point in enumerate(islice(points, limit)):
                curve.append({"objective": point.objective})
                if dev_score:
                    curve[-1]["dev"] = dev_score(point.weights)
                watching = dev_score and self.patience and iteration
                gain = curve[-1]["dev"] - curve[best_at]["dev"] if watching else 1
                # Of weights that tie on dev, the later fit the training data better.
                if gain >= 0:
                    kept = point.weights
                if gain > 0:
                    best_at = iteration
                bar.set_postfix(curve[-1], refresh=False)
                bar.update(iteration > 0)
                if self.patience and iteration - best_at >= self.patience:
                    break
                if self._converged(point, curve):
                    break
            bar.total = bar.n
        return kept, curve

    def _converged(self, point: Point, curve: Curve) -> bool:
        size = max(1.0, dot(point.weights, point.weights))
        if dot(point.slope, point.slope) <= self.epsilon**2 * size:
            return True
        if not 0 < self.period < len(curve):
            return False
        gain = curve[-1 - self.period]["objective"] - point.objective
        return gain < self.delta * abs(point.objective)
