"""The averaged structured perceptron (Collins 2002)."""

from dataclasses import dataclass

import numpy as np

from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.online import OnlineTraining, stopping_of
from spacy_seqlab.models.settings import whole_number
from spacy_seqlab.optimize.online_kernel import Rule


@dataclass(eq=False, repr=False, kw_only=True)
class Perceptron(LinearModel):
    """Where the best path is wrong, rewards the right path's features and punishes its own.

    The model is the mean of the weights after each sequence. Its scores are not probabilities, so
    its marginals rank labels but are overconfident.

    Args:
        max_iterations: Passes over the data.
        patience, seed, verbose: As in `CRF`.
    """

    max_iterations: int = 8
    patience: int | None = None
    seed: int = 0
    verbose: bool = False

    def solve(self, encoded: EncodedSet) -> Solution:
        stopping, seed = stopping_of(self, Perceptron.max_iterations), whole_number(self, "seed", 0)
        no_margin = np.zeros(encoded.targets.allowed.shape)
        return OnlineTraining(encoded, no_margin).run(Rule(averaged=True), stopping, seed)
