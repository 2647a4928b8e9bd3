"""L-BFGS (Nocedal 1980), which becomes OWL-QN (Andrew and Gao 2007) under an L1 penalty."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.optimize.loop import Iteration
from spacy_seqlab.optimize.vectors import add_then_dot, advance, dot, penalise, rescale
from spacy_seqlab.storage import State, checked_array

# From weights to the loss and a new array that holds its gradient.
Objective = Callable[[Floats], tuple[float, Floats]]

MEMORY = 6
_SUFFICIENT_DECREASE = 1e-4
_ROUNDING_UNITS = 64


@dataclass(frozen=True)
class _Curvature:
    """What L-BFGS remembers of one step."""

    step: Floats
    change: Floats  # of the gradient over that step
    product: float


@dataclass(frozen=True)
class Point:
    """All that the search needs to go on."""

    weights: Floats
    objective: float  # with the penalties
    gradient: Floats  # of the smooth part
    slope: Floats  # the pseudo-gradient, which takes in the L1 penalty too
    history: tuple[_Curvature, ...] = ()

    def states(self, kept: Floats) -> tuple[State, State]:
        return vars(self) | {"history": list(map(vars, self.history))}, {"weights": kept}

    @classmethod
    def restore(cls, state: State, like: Floats) -> "Point":
        def vectors(saved: State, *names: str) -> list[Floats]:
            return [checked_array(saved, name, like.dtype, like.shape) for name in names]

        history = []
        for pair in state["history"]:
            step, change = vectors(pair, "step", "change")
            history.append(_Curvature(step, change, float(pair["product"])))
        weights, gradient, slope = vectors(state, "weights", "gradient", "slope")
        return cls(weights, float(state["objective"]), gradient, slope, tuple(history))


def lbfgs(
    objective: Objective,
    start: Floats | Point,
    *,
    c1: float = 0.0,
    c2: float = 0.0,
    scale: Floats | None = None,
    memory: int = MEMORY,
    max_trials: int = 20,
) -> Iterator[Point]:
    """Minimise `objective + c1 Σ|w| + c2 Σw²`, yielding the start and then each better point.

    The caller decides when to stop. The points end by themselves only when not even a step
    straight downhill gains anything. `scale` is a guess at the inverse Hessian's diagonal.
    """

    def evaluate(weights: Floats) -> Point:
        loss, gradient = objective(weights)
        slope = np.empty_like(gradient) if c1 else gradient
        return Point(weights, loss + penalise(weights, c1, c2, gradient, slope), gradient, slope)

    point = start if isinstance(start, Point) else evaluate(start)
    diagonal = np.ones_like(point.weights) if scale is None else scale.astype(point.weights.dtype)
    require(
        np.isfinite(point.objective) and np.isfinite(point.gradient).all(),
        "The training objective is not finite at its start. "
        "Check that the labels are possible, and scale any very large feature values down.",
    )
    history = deque(point.history, maxlen=memory)
    yield point
    while point.slope.any():
        direction = _direction(point.slope, history, diagonal)
        length = 1.0 if history else dot(direction, direction) ** -0.5
        better = _line_search(evaluate, point, direction, length, c1 > 0, max_trials)
        if better is None:
            if not history:
                return
            history.clear()
            continue
        step, change = better.weights - point.weights, better.gradient - point.gradient
        product = dot(step, change)
        if product > 0:
            history.append(_Curvature(step, change, product))
        point = replace(better, history=tuple(history))
        yield point


def as_iterations(points: Iterable[Point], epsilon: float = 1e-5) -> Iterator[Iteration[Floats]]:
    """For the training loop. At an optimum, the slope is within `epsilon` of the weights' size."""
    for point in points:
        size = max(1.0, dot(point.weights, point.weights))
        is_flat = dot(point.slope, point.slope) <= epsilon**2 * size
        yield Iteration(point.weights, {"objective": point.objective}, point.states, is_flat)


def _direction(slope: Floats, history: deque[_Curvature], diagonal: Floats) -> Floats:
    """The two-loop recursion. Each pass over the vector also takes the next pass's dot product."""
    if not history:
        return -slope * diagonal
    pairs = list(history)
    direction, shares = -slope, [0.0] * len(pairs)
    overlap = dot(pairs[-1].step, direction)
    for age in reversed(range(len(pairs))):
        shares[age] = overlap / pairs[age].product
        following = pairs[max(age - 1, 0)].step
        overlap = add_then_dot(direction, -shares[age], pairs[age].change, following)
    rescale(direction, diagonal, pairs[-1].change, pairs[-1].product)
    overlap = dot(pairs[0].change, direction)
    for age, pair in enumerate(pairs):
        following = pairs[min(age + 1, len(pairs) - 1)].change
        correction = shares[age] - overlap / pair.product
        overlap = add_then_dot(direction, correction, pair.step, following)
    return direction


def _line_search(
    evaluate: Callable[[Floats], Point],
    point: Point,
    direction: Floats,
    length: float,
    keep_signs: bool,
    max_trials: int,
) -> Point | None:
    """Halve the step until the objective falls by a fair share of what the slope promised."""
    for _ in range(max_trials):
        weights = np.empty_like(point.weights)
        promised = advance(point.weights, point.slope, direction, length, keep_signs, weights)
        if promised < 0:
            trial = _without_rounding(evaluate(weights), point, promised)
            if trial.objective < point.objective + _SUFFICIENT_DECREASE * promised:
                return trial
        length /= 2
    return None


def _without_rounding(trial: Point, point: Point, promised: float) -> Point:
    """Near the minimum, rounding hides the objective's fall, but the gradients still show it."""
    precision, size = float(np.finfo(point.weights.dtype).eps), abs(point.objective)
    if not abs(trial.objective - point.objective) < _ROUNDING_UNITS * precision * size:
        return trial
    curvature = dot(trial.weights - point.weights, trial.gradient - point.gradient)
    fall = -promised - curvature / 2
    # The gradients are rounded too, and their noise would pass for progress without end.
    return replace(trial, objective=point.objective - (fall if fall > precision**1.5 * size else 0))
