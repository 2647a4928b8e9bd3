"""Word pairs that occur together far more often than chance would have it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Extractor, Slots
from spacy_seqlab.features.phrases import run_keys
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.index import KeyIndex, number_keys
from spacy_seqlab.storage import State, checked_array

_STRENGTHS = ("", "collocation=strong", "collocation=medium", "collocation=weak")


@dataclass(kw_only=True)
class Collocations(Extractor):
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

    def fit(self, tokens: Tokens) -> None:
        words, _ = number_keys(tokens.lower)
        frequency = np.bincount(words)[words].astype(float)
        starts = np.setdiff1d(np.arange(len(tokens)), tokens.bounds - 1, assume_unique=True)
        pairs, first, counts = np.unique(
            _pairs(tokens)[starts], return_index=True, return_counts=True
        )
        association = counts / (frequency[starts[first]] * frequency[starts[first] + 1])
        ranking = np.argsort(-association, kind="stable")
        self._ranked = KeyIndex(pairs[ranking[counts[ranking] >= self.min_count][: self.top]])

    def keys(self, tokens: Tokens) -> Keys:
        ranks = self._ranked.find(_pairs(tokens))
        return np.where(ranks < 0, 0, 1 + 3 * ranks // max(1, len(self._ranked))).astype(np.uint64)

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        return [[_STRENGTHS[key] for key in self.keys(tokens)[positions].tolist()]]

    def state(self) -> State:
        return {"ranked": self._ranked.keys}

    def restore(self, state: State) -> None:
        self._ranked = KeyIndex(checked_array(state, "ranked", np.uint64))


def _pairs(tokens: Tokens) -> Keys:
    return run_keys([tokens.lower, tokens.lower], tokens.bounds)
