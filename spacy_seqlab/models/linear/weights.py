"""The weights of a linear model, and which of them training may move."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import DTypeLike

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import NO_PAIRS, Chain, Transitions
from spacy_seqlab.lattice.pairs import chain_of
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows, padded
from spacy_seqlab.numeric.threads import map_shards
from spacy_seqlab.storage import State, check, checked_array

MakeChain = Callable[[Floats, Transitions, Ints], Chain]

# Time and memory grow with the pairs of labels that features may weigh.
MOST_PAIRS = 100

_SHARD_WEIGHTS = 1 << 17
_BYTES_TO_FIND_A_WEIGHT = 40


@dataclass
class Weights:
    """The score of each feature with each label, and of each pair of labels."""

    states: Floats  # by feature and label, padded to whole vectors
    transitions: Floats  # as `Transitions.scores`
    # After the labels' columns, `states` has one for each of these pairs of labels.
    pairs: Ints = field(default_factory=lambda: NO_PAIRS)

    @property
    def n_labels(self) -> int:
        return len(self.transitions) - 1

    @property
    def pair_states(self) -> Floats:
        """By feature and pair."""
        return self.states[:, self.n_labels : self.n_labels + len(self.pairs)]

    @classmethod
    def zeros(
        cls, n_features: int, n_labels: int, dtype: DTypeLike = np.float32, pairs: Ints = NO_PAIRS
    ) -> "Weights":
        states = aligned_rows(n_features, padded(n_labels + len(pairs)), dtype)
        return cls(states, np.zeros((n_labels + 1, n_labels + 1)), pairs)

    def widened(self, n_features: int, n_labels: int, signed: Sequence[int] = ()) -> "Weights":
        """A copy with more features, at zero, and more labels, at each feature's lowest weight.

        At zero, a new label would win wherever the old ones all score below it. It stays at zero
        for the `signed` features, whose values may be negative.
        """
        wider = Weights.zeros(n_features, n_labels, pairs=self.pairs)
        wider.pair_states[: len(self.states)] = self.pair_states
        old, rows = self.states[:, : self.n_labels], wider.states[: len(self.states)]
        rows[:, : self.n_labels] = old
        rows[:, self.n_labels : n_labels] = old.min(axis=1, keepdims=True, initial=0)
        rows[list(signed), self.n_labels :] = 0
        places = [*range(self.n_labels), n_labels]
        wider.transitions[np.ix_(places, places)] = self.transitions
        return wider

    def keep_features(self, features: Ints) -> "Weights":
        states = aligned_rows(len(features), self.states.shape[1], self.states.dtype)
        # Zeros take no memory until they are written, and the default mode would copy twice.
        if self.states.any():
            require_room(states.nbytes)
            np.take(self.states, features, axis=0, out=states, mode="wrap")
        return Weights(states, self.transitions.copy(), self.pairs)

    def quantize(self) -> None:
        """Round the features' weights to eight bits, which takes the smallest to zero."""
        if largest := max(self.states.max(initial=0), -self.states.min(initial=0)):
            # A power of two, so that the low bytes of each weight are zero.
            step = np.float32(2 ** np.ceil(np.log2(largest / 128)))
            self.states /= step
            np.rint(self.states, out=self.states)
            self.states *= step

    def minus(self, base: "Weights") -> "Weights":
        """The changes that lead here from `base`, with none where either forbids a transition."""
        legal = np.isfinite(self.transitions) & np.isfinite(base.transitions)
        pairs = np.zeros_like(self.transitions)
        np.subtract(self.transitions, base.transitions, out=pairs, where=legal)
        return Weights(self.states - base.states, pairs)

    def rearranged(self, features: Ints, labels: Ints, pairs: Ints) -> "Weights":
        """With these features and labels in this order. A new one (-1) and any pair are at zero."""
        moved = Weights.zeros(len(features), len(labels), pairs=pairs)
        rows, columns = np.flatnonzero(features >= 0), np.flatnonzero(labels >= 0)
        moved.states[np.ix_(rows, columns)] = self.states[np.ix_(features[rows], labels[columns])]
        new, old = np.append(columns, -1), np.append(labels[columns], -1)
        moved.transitions[np.ix_(new, new)] = self.transitions[np.ix_(old, old)]
        return moved

    def lattice_transitions(self) -> Transitions:
        return Transitions(self.transitions, self.states.dtype, self.pairs)

    def best_labels(self, matrix: FeatureMatrix, make_chain: MakeChain = chain_of) -> Ints:
        scores = matrix.scores(self.states)
        return make_chain(scores, self.lattice_transitions(), matrix.bounds).best_labels()

    def state(self) -> State:
        features, labels = np.nonzero(self.states)
        return {
            "counts": np.bincount(features, minlength=len(self.states)).astype(np.int16),
            "labels": labels.astype(np.int16),
            "values": self.states[features, labels],
            "transitions": self.transitions,
            **({"pairs": self.pairs} if len(self.pairs) else {}),
        }

    @classmethod
    def restore(cls, state: State, n_labels: int) -> "Weights":
        pairs = checked_array(
            {"pairs": NO_PAIRS} | state, "pairs", np.int32, (None, 2), (0, n_labels)
        )
        check(len(pairs) <= MOST_PAIRS, "it has too many pairs of labels")
        n_columns = n_labels + len(pairs)
        counts = checked_array(state, "counts", np.int16, within=(0, n_columns + 1))
        shape = (int(counts.sum()),)
        labels = checked_array(state, "labels", np.int16, shape, (0, n_columns))
        weights = cls.zeros(len(counts), n_labels, pairs=pairs)
        features = np.repeat(np.arange(len(counts)), counts)
        weights.states[features, labels] = checked_array(state, "values", np.float32, shape)
        square, not_nan = weights.transitions.shape, (-np.inf, np.inf)
        weights.transitions = checked_array(state, "transitions", np.float64, square, not_nan)
        return weights


class FreeWeights:
    """The weights that training may move, as one flat vector of changes to `base`."""

    def __init__(self, base: Weights, states: Bools, transitions: Bools) -> None:
        self.base, self.states, self.pairs = base, states, transitions
        require_room(_BYTES_TO_FIND_A_WEIGHT * int(np.count_nonzero(states)))
        features, labels = np.nonzero(states)
        self.features = features.astype(np.int32)
        self._cells = (features * base.states.shape[1] + labels).astype(np.uint64)
        self._base_values = base.states.ravel()[self._cells]
        self._shards = bounds_from_lengths(np.bincount(features // 1024))
        self._current = base.keep_features(np.arange(len(base.states)))

    def __len__(self) -> int:
        return len(self._cells) + int(np.count_nonzero(self.pairs))

    def weights(self, changes: Floats) -> Weights:
        """The base plus `changes`, in a table that the next call overwrites."""
        table = self._current.states.ravel()

        def scatter(first: int, last: int) -> None:
            part = slice(self._shards[first], self._shards[last])
            _scatter_sum(self._base_values[part], changes[part], self._cells[part], table)

        map_shards(scatter, self._shards, _SHARD_WEIGHTS)
        transitions = self.base.transitions.copy()
        transitions[self.pairs] += changes[len(self._cells) :]
        return Weights(self._current.states, transitions, self.base.pairs)

    def spread(self, flat: Floats) -> Weights:
        """The inverse of `flatten`: new tables, with zero for each weight that is not free."""
        tables = Weights.zeros(len(self.base.states), self.base.n_labels, self.base.states.dtype)
        tables.states.ravel()[self._cells] = flat[: len(self._cells)]
        tables.transitions[self.pairs] = flat[len(self._cells) :]
        return tables

    def changes_to(self, weights: Weights) -> Floats:
        """The changes that bring each free weight to its value in `weights`."""
        changes = weights.minus(self.base)
        return self.flatten(changes.states, changes.transitions)

    def flatten(self, states: Floats, transitions: Floats) -> Floats:
        """The entries of these tables that belong to free weights."""
        flat = np.empty(len(self), states.dtype)

        def gather(first: int, last: int) -> None:
            part = slice(self._shards[first], self._shards[last])
            _gather(states.ravel(), self._cells[part], flat[part])

        map_shards(gather, self._shards, _SHARD_WEIGHTS)
        flat[len(self._cells) :] = transitions[self.pairs]
        return flat


@in_place_kernel
def _scatter_sum(left: Floats, right: Floats, cells: Ints, table: Floats) -> None:
    for index in range(len(cells)):
        table[cells[index]] = left[index] + right[index]


@in_place_kernel
def _gather(table: Floats, cells: Ints, out: Floats) -> None:
    for index in range(len(cells)):
        out[index] = table[cells[index]]
