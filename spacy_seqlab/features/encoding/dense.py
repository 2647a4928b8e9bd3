"""Real-valued features of words, which are multiplied with their weights as whole tables."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spacy_seqlab.features.encoding.column import feature_name
from spacy_seqlab.features.encoding.matrix import DenseKeys
from spacy_seqlab.features.encoding.windows import add_rows
from spacy_seqlab.features.extractor import DenseExtractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.storage import State, checked_array


@dataclass
class DenseColumn:
    """A dense extractor, with the feature that each of its values is at each offset."""

    name: str
    extractor: DenseExtractor
    features: Ints  # by value and offset; -1 for none

    @cached_property
    def offsets(self) -> Ints:
        return np.unique(np.array(self.extractor.window, np.int64))

    @classmethod
    def empty(cls, name: str, extractor: DenseExtractor) -> "DenseColumn":
        shape = extractor.size, len(set(extractor.window))
        return cls(name, extractor, np.full(shape, -1, np.int32))

    def grown(self, next_feature: int) -> "DenseColumn":
        features, fresh = self.features.copy(), self.features < 0
        features[fresh] = next_feature + np.arange(np.count_nonzero(fresh))
        return replace(self, features=features)

    def described(self, tokens: Tokens) -> tuple[DenseKeys, Ints]:
        """The edge's and the distinct words' vectors, and each token's row of them."""
        numbers, keys = number_keys(tokens.words)
        vectors = self.extractor.vectors(["", *tokens.texts(keys)])
        return DenseKeys(vectors, self.features), numbers + np.int32(1)

    def add_scores(self, tokens: Tokens, weights: Floats, scores: Floats) -> None:
        """`weights` are from `weights_by_value`."""
        keys, rows = self.described(tokens)
        table = (keys.vectors @ weights).reshape(-1, scores.shape[1])
        add_rows(rows, tokens.bounds, self.offsets, table, table[:0], scores)

    def renumbered(self, new_numbers: Ints) -> "DenseColumn":
        return replace(self, features=np.append(new_numbers, np.int32(-1))[self.features])

    def feature_names(self, numbered: bool = True) -> Iterable[tuple[int, str]]:
        """Unless `numbered`, all the values at an offset share one name."""
        name, offsets = self.extractor.name, self.offsets.tolist()
        for value, place in np.argwhere(self.features >= 0).tolist():
            own = f"{name}[{value}]" if numbered else name
            yield int(self.features[value, place]), feature_name(own, offsets[place])

    def state(self) -> State:
        return {"extractor": self.name, "features": self.features}

    @classmethod
    def restore(cls, state: State, extractor: DenseExtractor, n_features: int) -> "DenseColumn":
        empty = cls.empty(state["extractor"], extractor)
        shape = empty.features.shape
        features = checked_array(state, "features", np.int32, shape, (-1, n_features))
        return replace(empty, features=features)
