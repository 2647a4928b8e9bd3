"""The linear-chain conditional random field (Lafferty, McCallum and Pereira 2001)."""

from typing import Any

import numpy as np

from spacy_seqlab.arrays import Bools, Floats
from spacy_seqlab.errors import require
from spacy_seqlab.features.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain, Gold
from spacy_seqlab.lattice.simd import aligned_rows
from spacy_seqlab.models.linear import LinearModel, Problem
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.weights import FreeWeights, Weights, state_counts, transition_counts
from spacy_seqlab.optimize.lbfgs import lbfgs
from spacy_seqlab.optimize.stopping import Stopping
from spacy_seqlab.schemes import OUTSIDE


class CRF(LinearModel):
    """Minimises the summed negative log-likelihood plus `c1 Σ|w| + c2 Σw²`."""

    def __init__(self, c1=0.0, c2=1.0, max_iterations=None, min_freq=0, all_possible_states=False, all_possible_transitions=False,
        delta=1e-5, period=10, epsilon=1e-5, patience=None, margin=0.0, recall_cost=0.0, dense_from=None, power=0.5, num_memories=6):
        vars(self).update({k: v for k, v in locals().items() if k != "self"})

    def _solve(self, problem: Problem) -> Weights:
        matrix, targets, start = problem.matrix, problem.targets, problem.start
        sums = state_counts(matrix, targets)
        seen = sums if matrix.pattern() is matrix else state_counts(matrix.pattern(), targets)
        frequency = seen.sum(axis=1)
        states = ((seen > 0) | self.all_possible_states) & (sums >= self.min_freq)
        if self.dense_from:
            states |= (frequency >= self.dense_from)[:, None]
        pairs = transition_counts(targets, matrix.bounds)
        transitions = ((pairs > 0) | self.all_possible_transitions) & (pairs >= self.min_freq)
        transitions[-1] = transitions[:, -1] = False
        transitions &= np.isfinite(start.transitions)

        features = np.flatnonzero(states.any(axis=1))
        features = features[np.argsort(-frequency[features], kind="stable")]
        free = FreeWeights(start.keep_features(features), states[features], transitions)
        likelihood = Likelihood(matrix.keep_features(features), targets, free, self._costs(targets))
        counts = np.concatenate([frequency[features][free.features], np.broadcast_to(pairs.sum(1)[:, None], pairs.shape)[transitions]])
        self.dbg = likelihood
        points = lbfgs(likelihood, np.zeros(len(free), np.float32), c1=self.c1, c2=self.c2, scale=(counts + 1) ** -self.power, memory=self.num_memories)
        dev_score = None
        if problem.dev:
            dev = problem.dev[0].keep_features(features)
            def dev_score(changes):
                weights = free.weights(changes)
                return problem.dev[1](Chain(dev.scores(weights.states), weights.lattice_transitions(), dev.bounds).best_labels())
        changes, self.curve_ = Stopping(self.max_iterations, self.epsilon, self.delta, self.period, self.patience).run(points, dev_score, problem.title)
        found = free.weights(changes)
        start.states[features] = found.states
        return Weights(start.states, found.transitions)

    def _costs(self, targets: Targets) -> Floats:
        wrong = ~targets.allowed
        outside = np.array([label == OUTSIDE for label in targets.labels])
        return wrong * (self.margin + self.recall_cost * outside)


class Likelihood:
    """The negative log-likelihood of a training set, and its gradient, in the free weights."""

    def __init__(self, matrix: FeatureMatrix, targets: Targets, free: FreeWeights, costs: Floats) -> None:
        self.matrix, self.free = matrix, free
        width, dtype = free.base.states.shape[1], free.base.states.dtype
        self.gold = Gold(targets.codes, targets.allowed, costs, dtype)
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
