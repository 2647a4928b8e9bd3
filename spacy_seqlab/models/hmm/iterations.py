"""When to stop learning from unlabelled text, and which model to keep."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from tqdm import tqdm

from spacy_seqlab.models.hmm.estimate import Estimate
from spacy_seqlab.models.hmm.inputs import check_amount, check_count
from spacy_seqlab.models.hmm.tables import Tables
from spacy_seqlab.optimize.stopping import Curve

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
    ) -> tuple[Parameters, Curve]:
        """The last model, or the first of the best on dev, and a curve that begins at the start.

        With a `title`, progress is shown on standard error.
        """
        curve: Curve = []
        best_at = 0
        with tqdm(desc=title, total=self.max_iterations, disable=not title) as bar:
            for number, step in enumerate(islice(iterations, self.max_iterations + 1)):
                objective = step.log_likelihood + step.log_prior
                curve.append({"log_likelihood": step.log_likelihood, "objective": objective})
                if dev_score:
                    curve[-1]["dev"] = dev_score(step.parameters)
                if not (dev_score and number) or curve[-1]["dev"] > curve[best_at]["dev"]:
                    kept, best_at = step.parameters, number
                bar.set_postfix(curve[-1], refresh=False)
                bar.update(number > 0)
                if number - best_at == self.patience or self._converged(curve):
                    break
            bar.total = bar.n
        return kept, curve

    def _converged(self, curve: Curve) -> bool:
        if len(curve) < 2:
            return False
        before, after = (point["objective"] for point in curve[-2:])
        return abs(after - before) < self.tolerance * abs(after)
