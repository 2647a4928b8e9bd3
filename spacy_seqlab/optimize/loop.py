"""The one training loop: stopping, the dev score, the best point, checkpoints and progress.

A trainer only yields its iterations. The rule for ties is the same for all: of iterations that
score the same on dev the later is kept, since it fits the training data better, but a tie is no
gain, so it does not renew patience.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from spacy_seqlab.optimize.checkpoint import Checkpoint, Curve, Progress
from spacy_seqlab.optimize.progress import show_progress
from spacy_seqlab.storage import State

Model = TypeVar("Model")


@dataclass(frozen=True)
class Iteration(Generic[Model]):
    """Where a trainer stands. Later iterations must leave its `model` as it is."""

    model: Model
    figures: dict[str, float]  # its point on the curve
    # For a checkpoint: from the model that is kept, to the trainer's state and that model's.
    states: Callable[[Model], tuple[State, State]] | None = None
    is_optimum: bool = False


@dataclass(frozen=True)
class Stopping:
    """When training ends, and whether it then keeps the last model or the best on dev."""

    max_iterations: int | None = None
    patience: int | None = None  # iterations with no better dev score. It implies `keeps_best`
    converged: Callable[[Curve], bool] = lambda curve: False
    keeps_best: bool = False


def stalled(period: int = 10, delta: float = 1e-5) -> Callable[[Curve], bool]:
    """A test that the objective fell by less than the share `delta` in `period` iterations."""

    def converged(curve: Curve) -> bool:
        if not 0 < period < len(curve):
            return False
        objective = curve[-1]["objective"]
        return curve[-1 - period]["objective"] - objective < delta * abs(objective)

    return converged


def run_training(
    iterations: Iterable[Iteration[Model]],
    stopping: Stopping,
    dev_score: Callable[[Model], float] | None = None,
    title: str = "",
    checkpoint: Checkpoint | None = None,
    progress: Progress[Model] | None = None,
    first: int = 0,
) -> tuple[Model, Curve]:
    """The model to keep, and a curve with a point for each iteration that was run.

    Args:
        iterations: At least one. None is asked for after the one that ends training.
        stopping: When to stop, and what to keep.
        dev_score: Higher is better. The curve has it as "dev".
        title: Of the progress on standard error. With none, nothing is shown.
        checkpoint: Where to keep the place.
        progress: From a checkpoint. `iterations` then begins with its last one.
        first: The number of the curve's first point: 0 for the start, or 1 if that has none.
    """
    resumed_at = len(progress.curve) - 1 if progress else 0
    chooses = dev_score and (stopping.patience or stopping.keeps_best)
    with show_progress(title, stopping.max_iterations, resumed_at) as report:
        for place, iteration in enumerate(iterations, resumed_at):
            progress = progress or Progress(iteration.model)
            curve = progress.curve
            if place == len(curve):
                dev = {"dev": dev_score(iteration.model)} if dev_score else {}
                curve.append(iteration.figures | dev)
                gain = dev["dev"] - curve[progress.best_at]["dev"] if chooses else 1
                if gain >= 0:
                    progress.kept = iteration.model
                if gain > 0:
                    progress.best_at = place
            report(first + place, curve[-1])
            is_last = (
                first + place == stopping.max_iterations
                or place - progress.best_at == stopping.patience
                or iteration.is_optimum
                or stopping.converged(curve)
            )
            if checkpoint and iteration.states and place > resumed_at:
                checkpoint.write(progress, partial(iteration.states, progress.kept), is_last)
            if is_last:
                break
    assert progress
    return progress.kept, progress.curve
