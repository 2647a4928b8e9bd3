"""Word pairs that occur together far more often than chance would have it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.phrases import run_keys
from spacy_seqlab.features.tally import Tally
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.storage import State, checked_array

_STRENGTHS = ("", "collocation=strong", "collocation=medium", "collocation=weak")


@dataclass(kw_only=True)
class Collocations(BuiltIn):
    """In which third of the training text's `top` pairs a word and the next are, if any.

    Pairs are ranked by pointwise mutual information, which flatters those under `min_count`.
    """

    window: Sequence[int] = (-1, 0)
    top: int = 1000
    min_count: int = 3

    generalises = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.top > 0, f"Collocations has top = {self.top}. Give 1 or more.")

    def fit(self, corpus: Shards[Tokens]) -> None:
        words, pairs = corpus.sum(_words_and_pairs)
        keys, first, second = pairs.columns
        association = pairs.counts / (
            words.counts_of(first).astype(float) * words.counts_of(second)
        )
        ranking = np.lexsort((keys, -association))
        self._ranked = KeyIndex(keys[ranking[pairs.counts[ranking] >= self.min_count][: self.top]])

    def keys(self, tokens: Tokens) -> Keys:
        ranks = self._ranked.find(_pairs(tokens))
        return np.where(ranks < 0, 0, 1 + 3 * ranks // max(1, len(self._ranked))).astype(np.uint64)

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        return [[_STRENGTHS[key] for key in self.keys(tokens)[positions].tolist()]]

    def state(self) -> State:
        return {"ranked": self._ranked.keys} if hasattr(self, "_ranked") else {}

    def restore(self, state: State) -> None:
        self._ranked = KeyIndex(checked_array(state, "ranked", np.uint64))


def _words_and_pairs(tokens: Tokens) -> tuple[Tally, Tally]:
    starts = np.setdiff1d(np.arange(len(tokens)), tokens.bounds - 1, assume_unique=True)
    pairs = Tally.of(_pairs(tokens)[starts], tokens.lower[starts], tokens.lower[starts + 1])
    return Tally.of(tokens.lower), pairs


def _pairs(tokens: Tokens) -> Keys:
    return run_keys([tokens.lower, tokens.lower], tokens.bounds)
