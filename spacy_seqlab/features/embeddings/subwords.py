"""Cutting words into the subwords of a vocabulary, by the longest match from the left.

A space stands for a word's edge. So " un" begins a word, "able" goes on with one, and " the " is
only ever a whole word. One rule thus serves WordPiece, BPE, SentencePiece and plain word vectors.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.features.phrases import extended, prefix_keys
from spacy_seqlab.numeric.arrays import Ints, Keys, code_points
from spacy_seqlab.numeric.hash_table import KeyIndex, slot_of
from spacy_seqlab.numeric.jit import kernel
from spacy_seqlab.numeric.sparse_rows import SparseRows
from spacy_seqlab.storage import State, checked_array

_LONGEST = 40  # characters of a word that are read
_SPACE = ord(" ")


@dataclass(frozen=True)
class Subwords:
    """A vocabulary, as `subword_keys`, and how its source spelled its input."""

    index: KeyIndex
    lowercase: bool = False
    strip_accents: bool = False

    def of(self, words: Sequence[str]) -> SparseRows:
        """Each word's subwords, in whichever case has the fewest: *MADRID* reads as *Madrid*."""
        if self.strip_accents:
            words = list(map(_without_accents, words))
        own, costs = self._cut(list(map(str.lower, words)) if self.lowercase else words)
        unsure = np.flatnonzero(costs > 1)
        if self.lowercase or not len(unsure):
            return own
        texts = [words[place] for place in unsure.tolist()]
        others, their_costs = self._cut([*map(str.capitalize, texts), *map(str.lower, texts)])
        rivals = np.vstack([unsure, len(words) + np.arange(len(others)).reshape(2, -1)])
        best, chosen = np.append(costs, their_costs)[rivals].argmin(axis=0), np.arange(len(words))
        chosen[unsure] = rivals[best, np.arange(len(unsure))]
        return SparseRows.stacked([own, others], own.n_columns).select(chosen)

    def _cut(self, words: Sequence[str]) -> tuple[SparseRows, Ints]:
        points, bounds = code_points([f" {word[:_LONGEST]} " for word in words])
        edges, subwords, costs = _cut(points, bounds, self.index.keys, self.index.slots)
        return SparseRows(edges, subwords, len(self.index)), costs

    def state(self) -> State:
        return vars(self) | {"index": self.index.keys}

    @classmethod
    def restore(cls, state: State) -> "Subwords":
        index = KeyIndex(checked_array(state, "index", np.uint64))
        return cls(index, bool(state["lowercase"]), bool(state["strip_accents"]))


def subword_keys(subwords: Sequence[str]) -> Keys:
    """A hash of each. None may be empty."""
    points, bounds = code_points(subwords)
    return prefix_keys(points.astype(np.uint64), bounds)[bounds[1:] - 1]


def _without_accents(word: str) -> str:
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFD", word)
    return "".join(letter for letter in letters if unicodedata.category(letter) != "Mn")


@kernel
def _cut(text: Ints, bounds: Ints, known: Keys, slots: Ints) -> tuple[Ints, Ints, Ints]:
    """A character that starts no subword is passed over, and costs its word as much as two."""
    costs = np.zeros(len(bounds) - 1, np.int64)
    edges, subwords, count = np.zeros(len(bounds), np.int64), np.empty(len(text), np.int32), 0
    for word in range(len(bounds) - 1):
        start, end = bounds[word], bounds[word + 1]
        while start < end:
            key, longest, last = np.uint64(0), 0, start
            for place in range(start, end):
                key = extended(key, np.uint64(text[place]))
                number = slots[slot_of(known, slots, key)]
                if number:
                    longest, last = number, place
            subwords[count] = longest - 1
            costs[word] += 1 if longest else 2 * (text[start] != _SPACE)
            count, start = count + (longest > 0), last + 1
        edges[word + 1] = count
    return edges, subwords[:count], costs
