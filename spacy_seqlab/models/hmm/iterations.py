"""When to stop learning from unlabelled text, and which model to keep."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from spacy_seqlab.models.hmm.estimate import Estimate
from spacy_seqlab.models.hmm.inputs import check_amount, check_count
from spacy_seqlab.models.hmm.tables import Tables
from spacy_seqlab.optimize.checkpoint import Checkpoint, Curve, Progress
from spacy_seqlab.optimize.progress import show_progress
from spacy_seqlab.storage import State

Parameters = Tables | Estimate


class Iteration(NamedTuple):
    parameters: Parameters
    log_likelihood: float
    log_prior: float = 0.0


@dataclass(frozen=True)
class Schedule:
    max_iterations: int
    tolerance: float  # the objective changed by less than this share
    patience: int | None = None  # iterations with no better dev score

    def __post_init__(self) -> None:
        check_count("max_iterations", self.max_iterations)
        check_amount("tolerance", self.tolerance, most=1)
        if self.patience is not None:
            check_count("patience", self.patience, 1)

    def run(
        self,
        iterations: Iterable[Iteration],
        dev_score: Callable[[Parameters], float] | None = None,
        title: str = "",
        checkpoint: Checkpoint | None = None,
        progress: Progress[Parameters] | None = None,
    ) -> tuple[Parameters, Curve]:
        """The last model, or the first of the best on dev, and a curve that begins at the start.

        The other arguments are as in `Stopping.run`.
        """
        first = len(progress.curve) - 1 if progress else 0
        with show_progress(title, self.max_iterations, first) as report:
            for number, step in enumerate(iterations, first):
                progress = progress or Progress(step.parameters)
                if number == len(progress.curve):
                    _record(step, dev_score, progress)
                report(number, progress.curve[-1])
                is_last = (
                    number == self.max_iterations
                    or number - progress.best_at == self.patience
                    or self._converged(progress.curve)
                )
                if checkpoint and number > first:
                    checkpoint.write(progress, partial(_states, step, progress.kept), is_last)
                if is_last:
                    break
        assert progress
        return progress.kept, progress.curve

    def _converged(self, curve: Curve) -> bool:
        if len(curve) < 2:
            return False
        before, after = (point["objective"] for point in curve[-2:])
        return abs(after - before) < self.tolerance * abs(after)


def _record(
    step: Iteration,
    dev_score: Callable[[Parameters], float] | None,
    progress: Progress[Parameters],
) -> None:
    curve, objective = progress.curve, step.log_likelihood + step.log_prior
    curve.append({"log_likelihood": step.log_likelihood, "objective": objective})
    if dev_score:
        curve[-1]["dev"] = dev_score(step.parameters)
    if not dev_score or curve[-1]["dev"] > curve[progress.best_at]["dev"]:
        progress.kept, progress.best_at = step.parameters, len(curve) - 1


def _states(step: Iteration, kept: Parameters) -> tuple[State, State]:
    return step.parameters.state(), kept.state()
