"""The features of a corpus as a matrix, for training."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.numeric.sparse_rows import SparseRows


@dataclass
class FeatureMatrix:
    """Tokens by features, as the product of tokens by keys and keys by features.

    Tokens share most of their keys, such as "the word before is *of*", so the two factors have far
    fewer entries than their product.
    """

    token_keys: SparseRows
    key_features: SparseRows
    bounds: Ints  # of sequences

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
        return self.token_keys.times(self.key_features.times(weights, by_key), out)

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
        return feature_keys.times(key_tokens.times(by_token, by_key), out)

    def keep_features(self, features: Ints) -> "FeatureMatrix":
        """Only these features, numbered in this order, and only the keys that have one."""
        key_features = self.key_features.renumbered(
            renumbering(features, self.n_features), len(features)
        )
        sizes = np.diff(key_features.bounds)
        # Rows of one length run faster side by side, since the processor then predicts their loops.
        keys = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        token_keys = self.token_keys.renumbered(renumbering(keys, len(sizes)), len(keys))
        return FeatureMatrix(token_keys, key_features.select(keys), self.bounds)

    def pattern(self) -> "FeatureMatrix":
        """The same with every value 1."""
        if self.key_features.values is None:
            return self
        return replace(self, key_features=replace(self.key_features, values=None))

    @cached_property
    def _transposed(self) -> tuple[SparseRows, SparseRows]:
        return self.token_keys.transposed(), self.key_features.transposed()


def renumbering(kept: Ints, count: int) -> Ints:
    """For each of `count` old numbers, its place in `kept`, or -1."""
    numbers = np.full(count, -1, np.int32)
    numbers[kept] = np.arange(len(kept))
    return numbers
