"""A Doc as stretches of text that mean the same under any tokenisation."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from spacy.attrs import ORTH, SENT_START
from spacy.tokens import Doc

# A start and an end, counted in the characters that are not white space.
Stretch = tuple[int, int]


class Transcript:
    """Finds the sentences, words and spans of a Doc by their characters."""

    def __init__(self, doc: Doc) -> None:
        self.doc = doc
        keys: Any = doc.to_array(ORTH)
        texts: Any = map(doc.vocab.strings.__getitem__, keys.tolist())
        self._words = ["".join(text.split()) for text in texts]
        self._offsets = [0, *accumulate(map(len, self._words))]

    @property
    def n_characters(self) -> int:
        return self._offsets[-1]

    def sentences(self) -> list[tuple[int, int]]:
        """In tokens. A Doc without boundaries is one sentence."""
        starts: Any = self.doc.to_array(SENT_START)
        return list(pairwise(sorted({0, *(starts == 1).nonzero()[0].tolist(), len(self.doc)})))

    def stretches(self, ranges: Iterable[tuple[int, int]]) -> list[Stretch]:
        return [(self._offsets[start], self._offsets[end]) for start, end in ranges]

    def utterances(self, key: str) -> list[Stretch]:
        """The sentences or, without boundaries, the group's spans and the text between them."""
        ranges = self.sentences()
        if not self.doc.has_annotation("SENT_START"):
            edges = [
                edge for span in self.doc.spans.get(key, ()) for edge in (span.start, span.end)
            ]
            ranges = list(pairwise(sorted({0, *edges, len(self.doc)})))
        return [(start, end) for start, end in self.stretches(ranges) if start < end]

    def words(self, stretch: Stretch) -> list[str]:
        """Those that start in the stretch, in lower case."""
        start, end = (bisect_left(self._offsets, edge) for edge in stretch)
        return [word.lower() for word in self._words[start:end] if word]

    def labels(self, key: str | None, stretches: Sequence[Stretch]) -> list[list[str]]:
        """For each stretch, the distinct labels of the group's spans that overlap it."""
        starts, ends = [start for start, _ in stretches], [end for _, end in stretches]
        found: list[list[str]] = [[] for _ in stretches]
        for span in self.doc.spans.get(key, ()) if key else ():
            start, end, label = self._offsets[span.start], self._offsets[span.end], span.label_
            if label and start < end:
                for labels in found[bisect_right(ends, start) : bisect_left(starts, end)]:
                    if label not in labels:
                        labels.append(label)
        return found
