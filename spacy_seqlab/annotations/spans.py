"""What all labels that spell spans share: their probabilities, and writing them to span groups."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span, SpanGroup

from spacy_seqlab.annotations.codec import Writer
from spacy_seqlab.annotations.predictions import Predictions
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.stretches import Stretches, stretch_probabilities
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints

# The number of a Doc in its batch, and the key of a span group, or None for `doc.ents`.
Group = tuple[int, Any]
# A span's group, its first token and the token after it.
Extent = tuple[Group, int, int]


class SpanWriter(Writer):
    """A subclass says which spans some labels spell, and where in the Docs those stand."""

    stops: Bools  # by label: whether a span ends before it

    @abstractmethod
    def spans(self, sequences: Any, labels: Ints) -> tuple[Ints, Ints, list[Any]]:
        """The first position, the last and the type of each span, in order."""

    @abstractmethod
    def gold_spans(self, sequences: Any) -> tuple[set[tuple[int, int, Hashable]], Bools]:
        """The same of the gold labels, and which positions have one."""

    @abstractmethod
    def extents(self, sequences: Any, firsts: Ints, lasts: Ints) -> Iterable[Extent]: ...

    @abstractmethod
    def groups(self, docs: Sequence[Doc], sequences: Any) -> dict[Group, list[Span]]:
        """Each group to write, with what it holds before the spans are added."""

    def attributes(self, doc: Doc, n_before: int, n_added: int) -> dict[str, Any]:
        """The `attrs` of a group that is about to be written."""
        return {}

    def are_own(self, sequences: Any, firsts: Ints) -> Bools:
        """Which spans are predicted here, and not given."""
        return np.ones(len(firsts), bool)

    def write(self, docs: Sequence[Doc], sequences: Any, labels: Ints) -> None:
        firsts, lasts, types = self.spans(sequences, labels)
        groups, extents = self.groups(docs, sequences), self.extents(sequences, firsts, lasts)
        n_before = {group: len(spans) for group, spans in groups.items()}
        for (group, start, end), type_ in zip(extents, types, strict=True):
            groups[group].append(Span(docs[group[0]], start, end, type_))
        for (number, key), spans in groups.items():
            doc, count = docs[number], n_before[number, key]
            attributes = self.attributes(doc, count, len(spans) - count)
            doc.spans[key] = SpanGroup(doc, name=key, attrs=attributes, spans=spans)

    def predictions(self, sequences: Any, lattice: Lattice, labels: Ints) -> Predictions:
        return SpanPredictions(self, sequences, lattice, labels)


class SpanPredictions(Predictions):
    """Spans, each with the probability that exactly its positions have its labels."""

    def __init__(self, writer: SpanWriter, sequences: Any, lattice: Lattice, labels: Ints) -> None:
        self.writer, self.sequences, self.labels = writer, sequences, labels
        self.firsts, self.lasts, self.types = writer.spans(sequences, labels)
        stretches = Stretches(labels, self.firsts, self.lasts, writer.stops)
        self.probabilities = stretch_probabilities(lattice, stretches)
        self.own = writer.are_own(sequences, self.firsts)

    def verdicts(self) -> tuple[Bools, Bools]:
        wanted, known = self.writer.gold_spans(self.sequences)
        found = zip(self.firsts.tolist(), self.lasts.tolist(), self.types, strict=True)
        unknown = np.append(0, np.cumsum(~known))
        judged = unknown[self.lasts + 1] == unknown[self.firsts]
        return judged, np.array([span in wanted for span in found], bool)

    def withdraw(self, doubtful: Bools) -> None:
        dropped = doubtful & self.own
        for first, last in zip(self.firsts[dropped], self.lasts[dropped], strict=True):
            self.labels[first : last + 1] = 0
        self.own &= ~dropped

    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        extents = self.writer.extents(self.sequences, self.firsts[self.own], self.lasts[self.own])
        lowest: dict[Any, float] = {}
        for ((doc, key), start, end), value in zip(
            extents, confidences[self.own].tolist(), strict=True
        ):
            span = Span(docs[doc], start, end)
            place: Any = "._.", "ent_confidence", span.start_char, span.end_char
            # spaCy keeps one value for all spans with these boundaries. A group keeps its own.
            lowest[doc, place] = min(value, lowest.get((doc, place), 1.0))
            docs[doc].user_data[place] = lowest[doc, place]
            if key is not None:
                docs[doc].spans[key].attrs.setdefault("scores", []).append(value)
