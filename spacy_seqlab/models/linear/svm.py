"""The structured support vector machine."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.online import OnlineTraining, stopping_of
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.settings import choice, number, positive_number, whole_number
from spacy_seqlab.optimize.cutting_planes import CuttingPlanes
from spacy_seqlab.optimize.loop import Iteration, Stopping
from spacy_seqlab.optimize.online_kernel import Rule

_MOST_PASSES = 2000


@dataclass(eq=False, repr=False, kw_only=True)
class StructuredSVM(LinearModel):
    """The right path must beat every other by the number of labels that the other gets wrong.

    Minimises the summed shortfall plus `c2 Σw²`. Its scores are not probabilities, so its
    marginals rank labels but are underconfident.

    Args:
        c2: The L2 penalty.
        learning_rate: For "subgradient", the size of the first step.
        max_iterations: For "subgradient", the passes over the data.
        patience, seed, verbose: As in `CRF`.
        algorithm: "subgradient" (Ratliff et al. 2007) keeps the mean of the weights after each
            sequence. "cutting-plane" finds the optimum, and needs every token to be labelled.
        gap: "cutting-plane" stops once the objective is proved to exceed its minimum by no more
            than this share of itself. Each point of `curve_` has that bound as "gap".
    """

    c2: float = 1.0
    learning_rate: float = 0.02
    max_iterations: int = 10
    patience: int | None = None
    seed: int = 0
    verbose: bool = False
    algorithm: str = "subgradient"
    gap: float = 0.01

    def solve(self, encoded: EncodedSet) -> Solution:
        algorithm = choice(self, "algorithm", ["subgradient", "cutting-plane"], "subgradient")
        training = OnlineTraining(encoded, 1.0 * ~encoded.targets.allowed)
        seed = whole_number(self, "seed", 0)
        if algorithm == "cutting-plane":
            return self._by_cutting_planes(training, seed)
        rate = positive_number(self, "learning_rate", StructuredSVM.learning_rate)
        rule = Rule(rate, number(self, "c2", StructuredSVM.c2), averaged=True)
        return training.run(rule, stopping_of(self, StructuredSVM.max_iterations), seed)

    def _by_cutting_planes(self, training: OnlineTraining, seed: int) -> Solution:
        require(
            training.encoded.targets.known.all(),
            "Cutting planes need one label for every token, and some have none or several. "
            "Label those, or set algorithm to 'subgradient'.",
        )
        planes = CuttingPlanes(training.learner(Rule()), positive_number(self, "c2", 1.0))
        wanted, shuffler = positive_number(self, "gap", 0.01), np.random.default_rng(seed)

        def passes() -> Iterator[Iteration[Callable[[], Weights]]]:
            for _ in range(_MOST_PASSES):
                planes.learn(shuffler.permutation(planes.learner.sequences))
                objective, gap = planes.bounds()
                require(
                    np.isfinite(objective),
                    "The training objective is not finite. Check that the labels are possible, "
                    "and scale any very large feature values down.",
                )
                figures = {"objective": objective, "gap": max(gap, 0) / (objective or 1)}
                weights = cache(partial(training.weights, planes.learner))
                yield Iteration(weights, figures, is_optimum=figures["gap"] <= wanted)
            warnings.warn(
                f"StructuredSVM stopped after {_MOST_PASSES} passes, at a gap of "
                f"{figures['gap']:.2g}. Raise gap or c2.",
                stacklevel=2,
            )

        return training.keep_best(passes(), Stopping(None, whole_number(self, "patience", least=1)))
