"""From texts straight to a batch, for a caller that needs no Docs."""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from spacy_seqlab.annotations.batch import IS_SPACE, LOWER, ORTH, SENT_START, SPACY, Batch
from spacy_seqlab.components.segmenter.cutting import CutChunk, CutPassages, chunks_of, cut_chunks
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.numeric.arrays import Bools, Keys, bounds_of

_MOST_CHARACTERS_KEPT = 1_000_000
# A token's first columns in a batch, and then whether it goes on a multiword token.
_ROW: Any = np.dtype((np.uint64, SENT_START + 1))


class Segmented(NamedTuple):
    """The tokens of some texts. The batch's strings are a dict of its own."""

    batch: Batch
    in_multiword: Bools  # by token, as a word after the first


class _Known(NamedTuple):
    """The rows of each chunk, and the strings that they hold."""

    rows: dict[str, bytes]
    strings: dict[int, str]


class ArrayCutter:
    """Makes each distinct chunk's rows once, and copies them to wherever it stands."""

    def __init__(self) -> None:
        self._known, self._characters = _Known({}, {}), 0

    def segmented(self, texts: Sequence[str], cut_passages: CutPassages) -> Segmented:
        if self._characters > _MOST_CHARACTERS_KEPT:
            self._known, self._characters = _Known({}, {}), 0
        known, by_text = self._known, list(map(chunks_of, texts))
        if new := list(set(chain.from_iterable(by_text)).difference(known.rows)):
            _learn(cut_chunks(new, cut_passages), known)
            self._characters += sum(map(len, new))
        packed = [b"".join(map(known.rows.__getitem__, chunks)) for chunks in by_text]
        rows = np.frombuffer(bytearray().join(packed), _ROW)
        bounds, in_multiword = bounds_of(packed) // _ROW.itemsize, rows[:, -1] != 0
        rows[:, SENT_START] = 0
        rows[bounds[:-1][np.diff(bounds) > 0], SENT_START] = 1
        return Segmented(Batch(rows, bounds, known.strings.copy()).widened(), in_multiword)


def word_rows(words: list[str]) -> tuple[Keys, dict[int, str]]:
    """The first columns of a batch, as far as the words alone tell them, and their strings."""
    lower, rows = list(map(str.lower, words)), np.zeros(len(words), _ROW)
    rows[:, ORTH], rows[:, LOWER] = string_ids(words), string_ids(lower)
    rows[:, IS_SPACE] = np.fromiter(map(str.isspace, words), bool)
    return rows, dict(zip(rows[:, [ORTH, LOWER]].T.ravel().tolist(), words + lower, strict=True))


def _learn(cuts: dict[str, CutChunk], known: _Known) -> None:
    rows, strings = word_rows([word for cut in cuts.values() for word in cut.tokens])
    rows[:, SPACY] = np.fromiter(chain.from_iterable(cut.spaces for cut in cuts.values()), bool)
    rows[:, -1] = np.fromiter(chain.from_iterable(map(_in_multiword, cuts.values())), bool)
    known.strings.update(strings)
    packed, edges = rows.tobytes(), bounds_of([cut.tokens for cut in cuts.values()]) * _ROW.itemsize
    known.rows.update(zip(cuts, [packed[a:b] for a, b in pairwise(edges.tolist())], strict=True))


def _in_multiword(cut: CutChunk) -> list[bool]:
    if not cut.multiwords:
        return [False] * len(cut.tokens)
    offsets = accumulate(map(len, cut.tokens[:-1]), initial=0)
    return [any(start < at < end for start, end in cut.multiwords) for at in offsets]
