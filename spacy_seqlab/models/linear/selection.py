"""Which pairs of a feature and a label, and of two labels, get a weight."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import NO_PAIRS
from spacy_seqlab.models.linear.weights import MOST_PAIRS, FreeWeights, Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows, pad_rows


class FeatureCounts(NamedTuple):
    """What a training set has of each weight. Those of shards add up."""

    sums: Floats  # by feature and label: the feature's values on the tokens with that label
    counts: Floats  # the same, with every value 1
    pairs: Floats  # laid out as `Transitions.scores`

    @classmethod
    def of(cls, matrix: FeatureMatrix, targets: Targets, pairs: Ints = NO_PAIRS) -> "FeatureCounts":
        """`pairs` of labels count as further labels, of the tokens that end them."""
        matrix = matrix.for_counting()
        sums = counts = _state_sums(matrix, targets, pairs)
        if matrix.pattern() is not matrix:
            counts = _state_sums(matrix.pattern(), targets, pairs)
        return cls(sums, counts, _transition_counts(targets, matrix.bounds))


@dataclass(frozen=True)
class Selection:
    """The weights that a training will move, and the features that they belong to."""

    features: Ints  # those with a free weight, commonest first so that they share the cache
    free: FreeWeights  # with the features numbered in that order
    frequencies: Floats  # how often each free weight's feature occurs

    @property
    def scale(self) -> Floats:
        """For L-BFGS. The loss curves more sharply in the weights of commoner features."""
        return (self.frequencies + 1) ** -0.5

    def merged(self, changes: Floats, start: Weights) -> Weights:
        """`start`, changed in place."""
        found = self.free.weights(changes)
        start.states[self.features] = found.states
        return Weights(start.states, found.transitions, start.pairs)


def select_weights(
    feature_counts: FeatureCounts,
    start: Weights,
    *,
    min_freq: float = 0,
    all_states: bool = False,
    all_transitions: bool = False,
) -> Selection:
    """As CRFsuite does: the pairs seen in training, whose summed values reach `min_freq`."""
    sums, seen, pairs = feature_counts
    frequency = seen[:, : start.n_labels].sum(axis=1)
    states = ((seen > 0) | all_states) & (sums >= min_freq)

    transitions = ((pairs > 0) | all_transitions) & (pairs >= min_freq)
    transitions &= np.isfinite(start.transitions)
    transitions[-1] = transitions[:, -1] = False

    features = np.flatnonzero(states.any(axis=1))
    features = features[np.argsort(-frequency[features], kind="stable")]
    free = FreeWeights(start.keep_features(features), states[features], transitions)
    label_frequency = pairs.sum(axis=1)[np.nonzero(transitions)[0]]
    return Selection(features, free, np.append(frequency[features][free.features], label_frequency))


def commonest_pairs(targets: Targets, bounds: Ints) -> Ints:
    """The pairs of neighbouring labels that features may weigh."""
    counts = _transition_counts(targets, bounds)[:-1, :-1]
    order = np.argsort(-counts, axis=None, kind="stable")[
        : min(MOST_PAIRS, np.count_nonzero(counts))
    ]
    return np.column_stack(np.divmod(order, len(counts))).astype(np.int32)


def _state_sums(matrix: FeatureMatrix, targets: Targets, pairs: Ints) -> Floats:
    """For each feature and label, the feature's summed values on the tokens with that label."""
    shares, n_labels = _shares(targets), len(targets.labels)
    by_code = pad_rows(np.hstack([shares, shares[:, pairs[:, 1]]]), 0, np.float32)
    # In single precision by token and by feature, and in double by key.
    n_rows = matrix.n_tokens + matrix.n_features + 2 * len(matrix.key_features)
    require_room(n_rows * by_code[0].nbytes)
    by_token = aligned_rows(matrix.n_tokens, by_code.shape[1], np.float32)
    np.take(by_code, targets.codes, axis=0, out=by_token, mode="clip")
    if len(pairs):
        of_pairs = by_token[:, n_labels : n_labels + len(pairs)]
        of_pairs[1:] *= by_token[:-1, pairs[:, 0]]
        of_pairs[matrix.bounds[:-1][np.diff(matrix.bounds) > 0]] = 0
    return matrix.feature_sums(by_token)[:, : n_labels + len(pairs)]


def _shares(targets: Targets) -> Floats:
    """What each code counts for each label: a choice is split evenly, and "any" says nothing."""
    telling = targets.allowed
    telling[len(targets.labels) :][targets.sets.all(axis=1)] = False
    return telling / np.maximum(telling.sum(axis=1, keepdims=True), 1)


def _transition_counts(targets: Targets, bounds: Ints) -> Floats:
    """How often each label follows each other one, laid out as `Transitions.scores`."""
    size, codes, known = len(targets.labels) + 1, targets.codes, targets.known
    adjacent = np.ones(max(len(codes) - 1, 0), bool)
    adjacent[bounds[(bounds > 0) & (bounds < bounds[-1])] - 1] = False
    certain = adjacent & known[:-1] & known[1:]
    pairs = codes[:-1][certain].astype(np.int64) * size + codes[1:][certain]
    counts = np.bincount(pairs, minlength=size * size).reshape(size, size).astype(np.float64)

    shares = _shares(targets)
    telling = shares.sum(axis=1)[codes] > 0
    chosen = np.flatnonzero(adjacent & ~certain & telling[:-1] & telling[1:])
    counts[:-1, :-1] += np.einsum("ti,tj->ij", shares[codes[chosen]], shares[codes[chosen + 1]])
    return counts
