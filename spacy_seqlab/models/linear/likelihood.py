"""Maximum likelihood for a linear model: the objective, and the search for its optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Gold
from spacy_seqlab.lattice.pairs import chain_of
from spacy_seqlab.models.linear.encoded import EncodedSet, EncodedShard, Solution
from spacy_seqlab.models.linear.selection import Selection
from spacy_seqlab.models.linear.weights import FreeWeights, MakeChain, Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths, select_runs
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.optimize.lbfgs import MEMORY, Objective, Point, as_iterations, lbfgs
from spacy_seqlab.optimize.loop import Stopping, run_training
from spacy_seqlab.storage import checked_array

MakeLikelihood = Callable[[FeatureMatrix, Targets, FreeWeights], Objective]

_VECTORS_OF_A_STEP = 8  # two points with their gradients, the direction and its scales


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
        loss, transitions = self.log_loss(scores, weights)
        if self._by_feature.dtype != changes.dtype:
            self._by_feature = aligned_rows(self.matrix.n_features, scores.shape[1], changes.dtype)
        states = self.matrix.feature_sums(scores, self._key_sums, self._by_feature)
        return loss, self.free.flatten(states, transitions)

    def log_loss(self, scores: Floats, weights: Weights) -> tuple[float, Floats]:
        """The loss and its gradient in the transitions. That in `scores` overwrites them."""
        chain = chain_of(scores, weights.lattice_transitions(), self.matrix.bounds)
        return chain.log_loss(self.gold)


def minimise(
    encoded: EncodedSet,
    chosen: Selection,
    likelihood: MakeLikelihood,
    make_chain: MakeChain,
    stopping: Stopping,
    epsilon: float = 1e-5,
    **settings: Any,
) -> Solution:
    """By L-BFGS, here or over shards. `settings` are those of `lbfgs`."""
    first = np.zeros(len(chosen.free), encoded.start.states.dtype)
    if encoded.warm:
        first = chosen.free.changes_to(encoded.warm.keep_features(chosen.features))
    checkpoint = encoded.checkpoint and encoded.checkpoint.about(chosen.frequencies)
    resumed = checkpoint and checkpoint.read(
        partial(Point.restore, like=first),
        partial(checked_array, name="weights", dtype=first.dtype, shape=first.shape),
        stopping.max_iterations,
    )
    start, progress = resumed or (first, None)
    objective = _objective(encoded, chosen, likelihood)
    require_room(_search_bytes(encoded, chosen, stopping, settings.get("memory", MEMORY), start))
    points = as_iterations(lbfgs(objective, start, scale=chosen.scale, **settings), epsilon)
    dev = encoded.dev and encoded.dev.keep_features(chosen.features)
    dev_score = dev and (lambda changes: dev.score(chosen.free.weights(changes), make_chain))
    changes, curve = run_training(points, stopping, dev_score, encoded.title, checkpoint, progress)
    del objective, points  # their tables make room for the model's
    return Solution(chosen.merged(changes, encoded.start), curve)


def _search_bytes(
    encoded: EncodedSet, chosen: Selection, stopping: Stopping, memory: int, start: Floats | Point
) -> int:
    """What the search fills: the tables of `Likelihood`, the weights, and the vectors of L-BFGS."""
    matrix, states = encoded.matrix, chosen.free.base.states
    n_rows = len(states)
    if encoded.shards is None:
        n_rows += matrix.n_tokens + matrix.n_features + 2 * len(matrix.key_features)
    n_pairs = 0 if isinstance(start, Point) else min(memory, stopping.max_iterations or memory)
    n_numbers = n_rows * states.shape[1] + (2 * n_pairs + _VECTORS_OF_A_STEP) * len(chosen.free)
    return n_numbers * states.itemsize


def _objective(encoded: EncodedSet, chosen: Selection, likelihood: MakeLikelihood) -> Objective:
    free = chosen.free
    if encoded.shards is None:
        # In place, so that the whole matrix is freed.
        encoded.matrix = encoded.matrix.keep_features(chosen.features)
        return likelihood(encoded.matrix, encoded.targets, free)
    assert not free.base.states.any(), "a cluster trains from scratch"
    layout = chosen.features, free.states, free.pairs, free.base.transitions
    shares = encoded.shards.map(partial(_Share.of, likelihood, *layout))

    def objective(changes: Floats) -> tuple[float, Floats]:
        loss, gradient = shares.sum(partial(_Share.at, changes=changes))
        return loss, gradient.astype(changes.dtype)

    return objective


@dataclass
class _Share:
    """A shard's likelihood, over only the features that it has."""

    likelihood: Objective
    places: Ints  # of its weights among all the free ones

    @classmethod
    def of(
        cls,
        likelihood: MakeLikelihood,
        features: Ints,
        states: Bools,
        pairs: Bools,
        transitions: Floats,
        shard: EncodedShard,
    ) -> "_Share":
        matrix, targets = shard
        own = np.flatnonzero(matrix.present[features])
        base = Weights(Weights.zeros(len(own), len(targets.labels)).states, transitions)
        bounds = bounds_from_lengths(states.sum(axis=1))
        places = np.append(select_runs(bounds, own)[0], bounds[-1] + np.arange(pairs.sum()))
        free = FreeWeights(base, states[own], pairs)
        return cls(likelihood(matrix.keep_features(features[own]), targets, free), places)

    def at(self, changes: Floats) -> tuple[float, Floats]:
        """In double precision, to be rounded once, as in one process. L-BFGS would turn a
        difference in the last digit into one in the third within 50 iterations.
        """
        loss, own = self.likelihood(changes[self.places].astype(np.float64))
        gradient = np.zeros(len(changes))
        gradient[self.places] = own
        return loss, gradient
