"""A small table of subword vectors, and the vector that it gives any word."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.features.embeddings.subwords import Subwords
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.storage import State, checked_array

# Saved weights depend on these. They were chosen on English and Spanish dev sets.
_LENGTH, _LENGTH_OF_LAST = 4.0, 2.0
_COUNTS = 4


@dataclass(frozen=True)
class EmbeddingTable:
    """Subword `i` has the vector `steps[i] * scales`, whose strongest directions come first."""

    subwords: Subwords
    steps: Ints  # int8
    scales: Floats

    @property
    def width(self) -> int:
        """Of a word's vector."""
        return len(self.scales) + len(self.scales) // 2 + _COUNTS

    def vectors(self, words: Sequence[str]) -> Floats:
        """For each word: its subwords' mean, the start of the last one's, and how many they are.

        The last carries the ending. The mean is shorter for a word in many pieces, which says
        less. A word with no subword has zeros.
        """
        pieces = self.subwords.of(words)
        vectors = np.zeros((len(words), self.width), np.float32)
        _pool(pieces.bounds, pieces.columns, self.steps, self.scales, vectors)
        return vectors

    def state(self) -> State:
        return self.subwords.state() | {"steps": self.steps, "scales": self.scales}

    @classmethod
    def restore(cls, state: State) -> "EmbeddingTable":
        subwords, scales = Subwords.restore(state), checked_array(state, "scales", np.float32)
        shape = len(subwords.index), len(scales)
        return cls(subwords, checked_array(state, "steps", np.int8, shape), scales)


@in_place_kernel
def _pool(bounds: Ints, subwords: Ints, steps: Ints, scales: Floats, vectors: Floats) -> None:
    size, half = len(scales), len(scales) // 2
    for word in range(len(vectors)):
        count, vector = bounds[word + 1] - bounds[word], vectors[word]
        if count:
            own = subwords[bounds[word] : bounds[word + 1]]
            _sum_to_length(own, steps, scales, _LENGTH / np.sqrt(count), vector[:size])
            _sum_to_length(own[count - 1 :], steps, scales, _LENGTH_OF_LAST, vector[size:-_COUNTS])
            vector[size + half + min(count, _COUNTS) - 1] = 1


@in_place_kernel
def _sum_to_length(rows: Ints, steps: Ints, scales: Floats, length: float, out: Floats) -> None:
    for row in rows:
        for column in range(len(out)):
            out[column] += np.float32(steps[row, column]) * scales[column]
    squares = np.float32(1e-30)
    for column in range(len(out)):
        squares += out[column] * out[column]
    factor = np.float32(length / np.sqrt(squares))
    for column in range(len(out)):
        out[column] *= factor
