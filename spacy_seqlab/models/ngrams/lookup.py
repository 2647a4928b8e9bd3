"""Probabilities from smoothed levels whose outcomes are too many to write out in tables."""

from collections.abc import Sequence

import numpy as np

from spacy_seqlab.models.ngrams.counts import GAP, pair_keys
from spacy_seqlab.models.ngrams.smoothing import Level
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import ABSENT, KeyIndex


class Lookup:
    """Finds the probabilities of n-grams, by a hash table for each level."""

    def __init__(self, levels: Sequence[Level], n_outcomes: int) -> None:
        self.levels, self.n_outcomes = levels, n_outcomes
        # Add-delta leaves most pairs of the lower levels with nothing to look up.
        kept = [np.flatnonzero(level.own) for level in levels]
        self._own = [level.own[pairs] for level, pairs in zip(levels, kept, strict=True)]
        self._contexts = [KeyIndex(pair_keys(level.shorter, level.oldest)) for level in levels]
        self._pairs = [
            KeyIndex(pair_keys(level.contexts, level.outcomes)[pairs])
            for level, pairs in zip(levels, kept, strict=True)
        ]

    def probabilities(self, grams: Ints) -> Floats:
        """Of each n-gram's outcome after its history, laid out as in `NGramCounts`."""
        chances = np.full(grams.shape[1], 1 / self.n_outcomes)
        reach, contexts = np.arange(len(chances)), np.zeros(len(chances), np.int32)
        for length, level in enumerate(self.levels):
            if length:
                contexts = self._longer(length, contexts, grams[length][reach])
                reach, contexts = reach[contexts != ABSENT], contexts[contexts != ABSENT]
            pairs = self._pairs[length].find(pair_keys(contexts, grams[0][reach]))
            chances[reach] *= level.backoff[contexts]
            chances[reach[pairs != ABSENT]] += self._own[length][pairs[pairs != ABSENT]]
        return chances

    def distribution(self, history: Sequence[int]) -> Floats:
        """Of every outcome after `history`, which runs from the nearest symbol back."""
        chances = np.full(self.n_outcomes, 1 / self.n_outcomes)
        context = np.zeros(1, np.int32)
        for length, level in enumerate(self.levels[: len(history) + 1]):
            if length:
                context = self._longer(length, context, np.array([history[length - 1]]))
                if context[0] == ABSENT:
                    break
            pairs = np.flatnonzero(level.contexts == context[0])
            chances *= level.backoff[context[0]]
            chances[level.outcomes[pairs]] += level.own[pairs]
        return chances

    def _longer(self, length: int, contexts: Ints, older: Ints) -> Ints:
        found = self._contexts[length].find(pair_keys(contexts, older))
        return np.where(older == GAP, ABSENT, found)
