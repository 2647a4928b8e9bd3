"""The states that may emit each word, and how likely each is to."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.models.hmm.spelling import fingerprints
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths, select_runs
from spacy_seqlab.numeric.hash_table import KeyIndex

# A new word is spelled by choosing among the 256 bytes and "end", until "end".
_LOG_BYTE_CHANCE = -math.log(257)


class Lexicon:
    """`states[i]` emits `words[i]` with `chances[i]`.

    The word numbered one past the vocabulary stands for all the words outside it.
    """

    def __init__(self, vocabulary: list[str], words: Ints, states: Ints, chances: Floats) -> None:
        order = np.argsort(words, kind="stable")
        bounds = bounds_from_lengths(np.bincount(words, minlength=len(vocabulary) + 1))
        self.vocabulary = vocabulary
        self.known = Candidates(bounds, states[order].astype(np.int32, copy=False), chances[order])

    @cached_property
    def _by_text(self) -> KeyIndex:
        return KeyIndex(fingerprints(self.vocabulary))

    @cached_property
    def _by_id(self) -> KeyIndex:
        return KeyIndex(string_ids(self.vocabulary))

    def find(self, words: list[str]) -> Ints:
        """Each word's number in the vocabulary, or `ABSENT`."""
        return self._by_text.find(fingerprints(words))

    def of_words(self, words: list[str]) -> Candidates:
        rows = self.find(words)
        return self.candidates(rows, [words[i] for i in (rows < 0).nonzero()[0].tolist()])

    def of_tokens(self, tokens: Tokens) -> Candidates:
        rows = self._by_id.find(tokens.words)
        return self.candidates(rows, tokens.texts(tokens.words[rows < 0]))

    def entries(self) -> tuple[Ints, Ints, Floats]:
        """The words, states and chances of the vocabulary."""
        bounds, states, chances = self.known
        words = np.repeat(np.arange(len(self.vocabulary)), np.diff(bounds[:-1]))
        return words, states[: len(words)], chances[: len(words)]

    def candidates(self, rows: Ints, new_words: list[str]) -> Candidates:
        """`new_words` has the text of each token whose row is `ABSENT`."""
        return selected(self.known, np.where(rows < 0, len(self.vocabulary), rows))


def selected(candidates: Candidates, rows: Ints) -> Candidates:
    """These rows, in this order."""
    entries, bounds = select_runs(candidates.bounds, rows)
    return Candidates(bounds, candidates.states[entries], candidates.weights[entries])


def log_spelling_chances(lexicon: Lexicon, words: Sequence[str]) -> Floats:
    """For a new word, the log of its share of all new words. 0 for the others."""
    chances = np.zeros(len(words))
    new = np.flatnonzero(lexicon.find(list(words)) < 0)
    sizes = [len(words[i].encode("utf-8", "surrogatepass")) + 1 for i in new.tolist()]
    chances[new] = np.multiply(sizes, _LOG_BYTE_CHANCE)
    return chances
