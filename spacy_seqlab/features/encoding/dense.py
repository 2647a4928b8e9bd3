"""Real-valued features of words, which are multiplied with their weights as whole tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.features.encoding.column import feature_name
from spacy_seqlab.features.encoding.matrix import DenseKeys, weights_by_value
from spacy_seqlab.features.encoding.windows import add_rows, number_tokens
from spacy_seqlab.features.extractor import DenseExtractor
from spacy_seqlab.features.tally import word_tally
from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys
from spacy_seqlab.numeric.sparse_rows import SparseRows
from spacy_seqlab.storage import State, checked_array, checked_strings

_READY_WORDS = 20_000
# Smaller values are penalised more, and a far word says less. Saved weights depend on these two,
# which were chosen on English, German and Spanish dev sets.
_SCALE_A_STEP, _SCALE_OF_CONTEXT = 0.7, 0.8


@dataclass
class DenseColumn:
    """A dense extractor, with the feature that each of its values is at each place.

    The places are the window's offsets, and then one that all the words of the context share.
    """

    name: str
    extractor: DenseExtractor
    features: Ints  # by value and place; -1 for none
    words: Sequence[str] = ()  # the commonest in training, whose scores are worth keeping ready

    @cached_property
    def offsets(self) -> Ints:
        return np.unique(np.array(self.extractor.window, np.int64))

    @cached_property
    def offsets_read(self) -> Ints:
        reach = self.extractor.context
        return np.append(self.offsets, np.arange(-reach, reach + 1)) if reach else self.offsets

    @cached_property
    def scales(self) -> Floats:
        """By place."""
        scales = _SCALE_A_STEP ** np.abs(self.offsets)
        if reach := self.extractor.context:
            scales = np.append(scales, _SCALE_OF_CONTEXT / np.sqrt(2 * reach + 1))
        return scales.astype(np.float32)

    @classmethod
    def empty(cls, name: str, extractor: DenseExtractor) -> "DenseColumn":
        shape = extractor.size, len(set(extractor.window)) + bool(extractor.context)
        return cls(name, extractor, np.full(shape, -1, np.int32))

    def grown(self, corpus: Shards[Tokens], next_feature: int) -> "DenseColumn":
        tally = corpus.sum(word_tally)
        words = tally.texts(tally.keys[np.argsort(-tally.counts, kind="stable")[:_READY_WORDS]])
        features, fresh = self.features.copy(), self.features < 0
        features[fresh] = next_feature + np.arange(np.count_nonzero(fresh))
        return replace(self, features=features, words=self.words or words)

    def described(self, tokens: Tokens) -> tuple[DenseKeys, Ints]:
        """The edge's and the distinct words' vectors, and each token's row of them."""
        numbers, keys = number_keys(tokens.words)
        vectors = self.extractor.vectors(["", *tokens.texts(keys)])
        return DenseKeys(vectors, self.features, self.scales), numbers + np.int32(1)

    def renumbered(self, new_numbers: Ints) -> "DenseColumn":
        return replace(self, features=np.append(new_numbers, np.int32(-1))[self.features])

    def feature_names(self, numbered: bool = True) -> Iterable[tuple[int, str]]:
        """Unless `numbered`, all the values at a place share one name."""
        name, offsets = self.extractor.name, self.offsets.tolist()
        for value, place in np.argwhere(self.features >= 0).tolist():
            own = f"{name}[{value}]" if numbered else name
            own = feature_name(own, offsets[place]) if place < len(offsets) else f"context:{own}"
            yield int(self.features[value, place]), own

    def state(self) -> State:
        return {"extractor": self.name, "features": self.features, "words": list(self.words)}

    @classmethod
    def restore(cls, state: State, extractor: DenseExtractor, n_features: int) -> "DenseColumn":
        empty = cls.empty(state["extractor"], extractor)
        shape = empty.features.shape
        features = checked_array(state, "features", np.int32, shape, (-1, n_features))
        return replace(empty, features=features, words=checked_strings(state, "words"))


class DenseScorer:
    """Adds a dense column's share to the tokens' scores."""

    def __init__(self, column: DenseColumn, weights: Floats) -> None:
        self.column = column
        self.weights = weights_by_value(column.features, column.scales, weights)
        words = list(dict.fromkeys(column.words))
        self.index, self.known = KeyIndex(string_ids(words)), self._rows(["", *words])

    def add_to(self, scores: Floats, tokens: Tokens) -> None:
        numbers, new = number_tokens(self.index, tokens.words)
        more = self._rows(tokens.texts(tokens.words[new])) if len(new) else self.known[:0]
        window = self.column.offsets_read, len(self.column.scales)
        add_rows(numbers, tokens.bounds, *window, self.known, more, scores)

    def _rows(self, words: Sequence[str]) -> Floats:
        """By word and place. Not by BLAS, whose threads cost a short text more than the sum."""
        vectors = self.column.extractor.vectors(words)
        count, size = vectors.shape
        columns = np.tile(np.arange(size, dtype=np.int32), count)
        matrix = SparseRows(np.arange(count + 1) * size, columns, size, vectors.ravel())
        return matrix.times(self.weights).reshape(count * len(self.column.scales), -1)
