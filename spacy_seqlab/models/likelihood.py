"""The conditional likelihood of a training set, as an objective for an optimiser."""

from spacy_seqlab.arrays import Floats
from spacy_seqlab.features.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain, Gold
from spacy_seqlab.lattice.simd import aligned_rows
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.weights import FreeWeights


class Likelihood:
    """Minus the log-likelihood, and its gradient in the free weights.

    `costs[code, label]` is added to a label's score in the total, as `Gold` describes.
    """

    def __init__(
        self, matrix: FeatureMatrix, targets: Targets, free: FreeWeights, costs: Floats
    ) -> None:
        self.matrix, self.free = matrix, free
        width, dtype = free.base.states.shape[1], free.base.states.dtype
        self.gold = Gold(targets.codes, targets.allowed, costs, dtype)
        # Kept between calls, since fresh pages cost more than filling them does.
        self._by_token = aligned_rows(matrix.n_tokens, width, dtype)
        self._by_key = aligned_rows(len(matrix.key_features), width, dtype)
        self._by_feature = aligned_rows(matrix.n_features, width, dtype)

    def __call__(self, changes: Floats) -> tuple[float, Floats]:
        weights = self.free.weights(changes)
        scores = self.matrix.scores(weights.states, self._by_key, self._by_token)
        chain = Chain(scores, weights.lattice_transitions(), self.matrix.bounds)
        loss, transitions = chain.log_loss(self.gold)
        states = self.matrix.feature_sums(scores, self._by_key, self._by_feature)
        return loss, self.free.flatten(states, transitions)
