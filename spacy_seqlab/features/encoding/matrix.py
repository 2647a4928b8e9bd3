"""The features of a corpus as a matrix, for training."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.numeric.sparse_rows import SparseRows


@dataclass(frozen=True)
class DenseKeys:
    """Keys that each have a value for many features: one key for each word at each place."""

    vectors: Floats  # float32, by word and value
    features: Ints  # by value and place; -1 for none
    scales: Floats  # by which each place multiplies the vectors

    def __len__(self) -> int:
        return len(self.vectors) * self.features.shape[1]

    def scores(self, weights: Floats, out: Floats) -> None:
        """A row for each key."""
        by_word = out.reshape(len(self.vectors), -1)
        np.matmul(self.vectors, weights_by_value(self.features, self.scales, weights), out=by_word)

    def feature_sums(self, by_key: Floats, out: Floats) -> None:
        """The transpose of `scores`, written to its features' rows of `out`."""
        by_word = by_key.reshape(len(self.vectors), -1).astype(out.dtype, copy=False)
        sums = (self.vectors.T @ by_word).reshape(*self.features.shape, -1)
        sums *= self.scales[:, None]
        out[self.features[self.features >= 0]] = sums[self.features >= 0]

    def as_rows(self, n_features: int) -> SparseRows:
        places, values = np.nonzero(self.features.T >= 0)
        lengths = np.bincount(places, minlength=self.features.shape[1])
        require_room(8 * len(self.vectors) * len(values))
        return SparseRows(
            bounds_from_lengths(np.tile(lengths, len(self.vectors))),
            np.tile(self.features[values, places], len(self.vectors)),
            n_features,
            (self.vectors[:, values] * self.scales[places]).ravel(),
        )


def weights_by_value(features: Ints, scales: Floats, weights: Floats) -> Floats:
    """As in `DenseKeys`: a row for each value, with its scaled weights at each place in turn."""
    table = np.zeros((*features.shape, weights.shape[1]), weights.dtype)
    table[features >= 0] = weights[features[features >= 0]]
    table *= scales[:, None]
    return table.reshape(len(features), -1)


@dataclass
class FeatureMatrix:
    """Tokens by features, as the product of tokens by keys and keys by features.

    Tokens share most of their keys, such as "the word before is *of*", so the two factors have far
    fewer entries than their product.
    """

    token_keys: SparseRows
    key_features: SparseRows
    bounds: Ints  # of sequences
    dense: DenseKeys | None = None  # the last keys, whose rows of `key_features` are empty

    @property
    def n_tokens(self) -> int:
        return len(self.token_keys)

    @property
    def n_features(self) -> int:
        return self.key_features.n_columns

    def scores(
        self, weights: Floats, by_key: Floats | None = None, out: Floats | None = None
    ) -> Floats:
        """From a row of weights a feature to a row of scores a token."""
        by_key = self.key_features.times(weights, by_key)
        if self.dense:
            self.dense.scores(weights, by_key[-len(self.dense) :])
        return self.token_keys.times(by_key, out)

    def feature_sums(
        self, by_token: Floats, by_key: Floats | None = None, out: Floats | None = None
    ) -> Floats:
        """The transpose of `scores`: for each feature, the sum of its tokens' rows.

        `by_key` is in double precision, since a common key has millions of terms.
        """
        key_tokens, feature_keys = self._transposed
        width = by_token.shape[1]
        by_key = aligned_rows(len(key_tokens), width, np.float64) if by_key is None else by_key
        out = aligned_rows(self.n_features, width, by_token.dtype) if out is None else out
        feature_keys.times(key_tokens.times(by_token, by_key), out)
        if self.dense:
            self.dense.feature_sums(by_key[-len(self.dense) :], out)
        return out

    def keep_features(self, features: Ints) -> "FeatureMatrix":
        """Only these features, numbered in this order, and only the keys that have one."""
        numbers, dense = renumbering(features, self.n_features), self.dense
        key_features = self.key_features.renumbered(numbers, len(features))
        sizes = np.diff(key_features.bounds)
        # Rows of one length run faster side by side, since the processor then predicts their loops.
        keys = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        if dense:
            keys = np.append(keys, np.arange(len(sizes) - len(dense), len(sizes)))
            dense = replace(dense, features=np.append(numbers, np.int32(-1))[dense.features])
        token_keys = self.token_keys.renumbered(renumbering(keys, len(sizes)), len(keys))
        return FeatureMatrix(token_keys, key_features.select(keys), self.bounds, dense)

    @property
    def present(self) -> Bools:
        """Whether any key has each feature."""
        present = np.zeros(self.n_features + 1, bool)
        present[self.key_features.columns] = True
        if self.dense:
            present[self.dense.features] = True
        return present[:-1]

    def for_counting(self) -> "FeatureMatrix":
        """With dense values squared, so that their sums say how much a feature weighs.

        It is a copy, so the transpose that it caches is freed with it.
        """
        if not (dense := self.dense):
            return replace(self)
        return replace(self, dense=DenseKeys(dense.vectors**2, dense.features, dense.scales**2))

    def pattern(self) -> "FeatureMatrix":
        """The same with every sparse value 1."""
        if self.key_features.values is None:
            return self
        return replace(self, key_features=replace(self.key_features, values=None))

    @cached_property
    def all_key_features(self) -> SparseRows:
        """`key_features` with the dense keys' rows filled in, to be read an entry at a time."""
        if not self.dense:
            return self.key_features
        own, dense = self.key_features, self.dense.as_rows(self.n_features)
        bounds = np.append(own.bounds[: -len(dense) - 1], own.bounds[-1] + dense.bounds)
        values = np.ones(bounds[-1], np.float32)
        values[len(own.columns) :] = dense.values
        return SparseRows(bounds, np.append(own.columns, dense.columns), self.n_features, values)

    @cached_property
    def _transposed(self) -> tuple[SparseRows, SparseRows]:
        return self.token_keys.transposed(), self.key_features.transposed()


def renumbering(kept: Ints, count: int) -> Ints:
    """For each of `count` old numbers, its place in `kept`, or -1."""
    numbers = np.full(count, -1, np.int32)
    numbers[kept] = np.arange(len(kept))
    return numbers
