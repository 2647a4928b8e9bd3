"""The averaged structured perceptron (Collins 2002)."""

from dataclasses import dataclass

import numpy as np

from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.online import OnlineTraining, Schedule
from spacy_seqlab.models.linear.problem import Problem, Solution
from spacy_seqlab.optimize.online_kernel import Rule


@dataclass(eq=False, repr=False, kw_only=True)
class Perceptron(LinearModel):
    """Where the best path is wrong, rewards the right path's features and punishes its own.

    The model is the mean of the weights after each sequence. Its scores are not probabilities, so
    its marginals rank labels but are overconfident.
    """

    max_iterations: int = 8
    patience: int | None = None
    seed: int = 0
    verbose: bool = False

    def _solve(self, problem: Problem) -> Solution:
        schedule = Schedule.of(self, Perceptron.max_iterations)
        no_margin = np.zeros(problem.targets.allowed.shape)
        return OnlineTraining(problem, no_margin).run(Rule(averaged=True), schedule)
