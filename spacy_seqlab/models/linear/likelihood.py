"""The conditional likelihood of a training set, as an objective for an optimiser."""

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain, Gold
from spacy_seqlab.models.linear.weights import FreeWeights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.numeric.simd import aligned_rows


class Likelihood:
    """Minus the log-likelihood, and its gradient in the free weights, in the precision of theirs.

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
        n_keys = len(matrix.key_features)
        self._key_sums = aligned_rows(n_keys, width, np.float64)
        self._by_key = self._key_sums.view(dtype).reshape(-1, width)[:n_keys]
        self._by_feature = aligned_rows(matrix.n_features, width, dtype)

    def __call__(self, changes: Floats) -> tuple[float, Floats]:
        weights = self.free.weights(changes)
        scores = self.matrix.scores(weights.states, self._by_key, self._by_token)
        chain = Chain(scores, weights.lattice_transitions(), self.matrix.bounds)
        loss, transitions = chain.log_loss(self.gold)
        return loss, self._gradient(scores, transitions, changes.dtype)

    def _gradient(self, by_token: Floats, transitions: Floats, dtype: np.dtype) -> Floats:
        if self._by_feature.dtype != dtype:
            self._by_feature = aligned_rows(self.matrix.n_features, by_token.shape[1], dtype)
        states = self.matrix.feature_sums(by_token, self._key_sums, self._by_feature)
        return self.free.flatten(states, transitions)
