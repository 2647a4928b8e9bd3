"""Which pairs of a feature and a label, and of two labels, get a weight."""

from dataclasses import dataclass, replace

import numpy as np

from spacy_seqlab.arrays import Floats, Ints
from spacy_seqlab.features.matrix import FeatureMatrix
from spacy_seqlab.lattice.simd import aligned_rows, padded
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.weights import FreeWeights, Weights


@dataclass(frozen=True)
class Selection:
    features: Ints  # those with a free weight, commonest first so that they share the cache
    free: FreeWeights  # with the features numbered in that order
    frequencies: Floats  # how often each free weight's feature occurs

    def merged(self, changes: Floats, start: Weights) -> Weights:
        """`start`, changed in place."""
        found = self.free.weights(changes)
        start.states[self.features] = found.states
        return Weights(start.states, found.transitions)


def select_weights(
    matrix: FeatureMatrix,
    targets: Targets,
    start: Weights,
    *,
    min_freq: float = 0,
    all_states: bool = False,
    all_transitions: bool = False,
) -> Selection:
    """As CRFsuite does: the pairs seen in training, whose summed values reach `min_freq`."""
    matrix = replace(matrix)  # so that the transpose that it caches is freed on return
    sums = _state_sums(matrix, targets)
    seen = sums if matrix.pattern() is matrix else _state_sums(matrix.pattern(), targets)
    frequency = seen.sum(axis=1)
    states = ((seen > 0) | all_states) & (sums >= min_freq)

    pairs = _transition_counts(targets, matrix.bounds)
    transitions = ((pairs > 0) | all_transitions) & (pairs >= min_freq)
    transitions &= np.isfinite(start.transitions)
    transitions[-1] = transitions[:, -1] = False

    features = np.flatnonzero(states.any(axis=1))
    features = features[np.argsort(-frequency[features], kind="stable")]
    free = FreeWeights(start.keep_features(features), states[features], transitions)
    label_frequency = pairs.sum(axis=1)[np.nonzero(transitions)[0]]
    return Selection(features, free, np.append(frequency[features][free.features], label_frequency))


def _state_sums(matrix: FeatureMatrix, targets: Targets) -> Floats:
    """For each feature and label, the feature's summed values on tokens known to have the label."""
    n_labels = len(targets.labels)
    one_hot = aligned_rows(matrix.n_tokens, padded(n_labels), np.float32)
    known = np.flatnonzero(targets.known)
    one_hot[known, targets.codes[known]] = 1
    return matrix.feature_sums(one_hot)[:, :n_labels]


def _transition_counts(targets: Targets, bounds: Ints) -> Ints:
    """How often each known label follows each other one, laid out as `Transitions.scores`."""
    size = len(targets.labels) + 1
    adjacent = targets.known[:-1] & targets.known[1:]
    adjacent[bounds[(bounds > 0) & (bounds < bounds[-1])] - 1] = False
    pairs = targets.codes[:-1][adjacent].astype(np.int64) * size + targets.codes[1:][adjacent]
    return np.bincount(pairs, minlength=size * size).reshape(size, size)
