"""Two words in a row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.runs import run_keys, run_texts
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.index import number_keys


@dataclass(kw_only=True)
class WordPairs(Extractor):
    """A word and the next, in lower case. At offset -1 that is the word before and this one.

    A pair must occur `min_count` times in training.
    """

    window: Sequence[int] = (-1, 0)
    min_count: int = 2

    generalises = False

    def keys(self, tokens: Tokens) -> Keys:
        return run_keys(tokens.lower, tokens.bounds, 2)

    def describe_at(self, tokens: Tokens, positions: Ints) -> list[Sequence[str]]:
        numbers, _ = number_keys(self.keys(tokens))
        common = np.flatnonzero(np.bincount(numbers)[numbers[positions]] >= self.min_count)
        descriptions: list[Sequence[str]] = [[]] * len(positions)
        texts = run_texts(tokens, tokens.lower, positions[common], 2)
        for index, text in zip(common.tolist(), texts, strict=True):
            descriptions[index] = ["pair=" + text]
        return descriptions
