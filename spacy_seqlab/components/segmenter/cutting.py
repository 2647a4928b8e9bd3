"""From texts to Docs. Most passages come again and again, so each is cut once."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate, chain, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.surface import set_multiword

# As in spaCy, one space belongs to the word before it, and other whitespace is a token.
chunks_of = re.compile(r"\S+ ?|\s+").findall
_MOST_KEPT, _LONGEST_KEPT = 100_000, 30
_TOKENS, _SPACES, _MULTIWORDS = map(itemgetter, range(3))

# Gives each passage's pieces, and whether each goes on a multiword token.
CutPassages = Callable[[list[str]], Sequence[tuple[list[str], list[bool]]]]


class CutChunk(NamedTuple):
    """A passage with any space after it, or a stretch of whitespace, as tokens."""

    tokens: Sequence[str]
    spaces: Sequence[bool]
    multiwords: Sequence[tuple[int, int]] = ()  # by characters


class Cutter:
    """Makes Docs, and remembers how it cut the short passages. Threads can share it."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self._kept: dict[str, CutChunk] = {}

    def docs(self, texts: Sequence[str], cut_passages: CutPassages) -> list[Doc]:
        by_text = list(map(chunks_of, texts))
        if len(self._kept) > _MOST_KEPT:
            self._kept = {}
        kept = self._kept
        if new := list(set(chain.from_iterable(by_text)).difference(kept)):
            found = cut_chunks(new, cut_passages)
            kept.update((c, cut) for c, cut in found.items() if len(c) <= _LONGEST_KEPT)
            if max(map(len, new)) > _LONGEST_KEPT:
                return [self._doc(own, [found.get(c) or kept[c] for c in own]) for own in by_text]
        return [self._doc(chunks, list(map(kept.__getitem__, chunks))) for chunks in by_text]

    def _doc(self, chunks: list[str], cuts: list[CutChunk]) -> Doc:
        tokens: Any = list(chain.from_iterable(map(_TOKENS, cuts)))
        doc = Doc(self.vocab, tokens, list(chain.from_iterable(map(_SPACES, cuts))))
        if any(map(_MULTIWORDS, cuts)):
            offsets = accumulate(map(len, chunks), initial=0)
            for at, chunk, cut in zip(offsets, chunks, cuts, strict=False):
                for start, end in cut.multiwords:
                    set_multiword(doc, at + start, at + end, chunk[start:end])
        return doc


def cut_chunks(chunks: list[str], cut_passages: CutPassages) -> dict[str, CutChunk]:
    cuts = {chunk: CutChunk([chunk], [False]) for chunk in chunks if chunk.isspace()}
    rest = [chunk for chunk in chunks if chunk not in cuts]
    pieces = cut_passages([chunk.removesuffix(" ") for chunk in rest]) if rest else []
    for chunk, (tokens, in_multiword) in zip(rest, pieces, strict=True):
        spaces = [False] * (len(tokens) - 1) + [chunk[-1] == " "]
        multiwords = _extents(tokens, in_multiword) if any(in_multiword) else []
        cuts[chunk] = CutChunk(tokens, spaces, multiwords)
    return cuts


def _extents(tokens: list[str], in_multiword: list[bool]) -> list[tuple[int, int]]:
    offsets = list(accumulate(map(len, tokens), initial=0))
    starts = [place for place, goes_on in enumerate(in_multiword) if not goes_on]
    return [(offsets[a], offsets[b]) for a, b in pairwise([*starts, len(tokens)]) if b > a + 1]
