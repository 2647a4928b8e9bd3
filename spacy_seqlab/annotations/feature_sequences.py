"""Sequences whose positions come with their features spelled out, and whose labels spell spans."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc, Span

from spacy_seqlab import schemes
from spacy_seqlab.annotations.sentences import Position
from spacy_seqlab.annotations.spans import Extent, Group, SpanWriter
from spacy_seqlab.features.encoding.templates import TemplatedSequence
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.decoding import marginals
from spacy_seqlab.numeric.arrays import Bools, Ints, bounds_of

Features = Sequence[dict[str, float]]  # a dict for each position
Labelled = tuple[Features, Sequence[str | None]]  # None for a missing label


@dataclass
class LabelledSequences:
    """What training examples hold. Its items are the sequences."""

    pairs: list[Labelled]
    is_placeholder: bool = False

    def __getitem__(self, number: int) -> "LabelledSequences":
        return LabelledSequences([self.pairs[number]])

    @classmethod
    def joined(cls, parts: Iterable["LabelledSequences"]) -> "LabelledSequences":
        return cls([pair for part in parts for pair in part.pairs])

    @property
    def inputs(self) -> list[Features]:
        return [features for features, _ in self.pairs]

    @property
    def labels(self) -> list[Sequence[str | None]]:
        return [labels for _, labels in self.pairs]

    @property
    def bounds(self) -> Ints:
        return bounds_of(self.labels)

    @property
    def size(self) -> int:
        return int(self.bounds[-1])


class DocSequence(NamedTuple):
    """One sequence to label, and the span group that its labels go to."""

    group: Group
    positions: Sequence[tuple[int, int]]  # the first token of each, and the token after it
    features: Callable[[], Features | TemplatedSequence]  # made on demand, since they are large


@dataclass
class DocSequences:
    """What Docs hold, for labelling."""

    sequences: list[DocSequence]
    # Spans that were found on the way, such as predicates, and are written with the labels.
    found: dict[Group, list[schemes.Span]] = field(default_factory=dict)

    @property
    def inputs(self) -> Iterator[Features | TemplatedSequence]:
        return (sequence.features() for sequence in self.sequences)

    @property
    def bounds(self) -> Ints:
        return bounds_of([sequence.positions for sequence in self.sequences])

    def describe(self, docs: Sequence[Doc]) -> Iterator[Position]:
        for (doc, key), positions, _ in self.sequences:
            for number, (start, end) in enumerate(positions):
                note = "" if number else f"These labels go to doc.spans[{key!r}]"
                yield Position(start, docs[doc][start:end].text, note)


class SequenceWriter(SpanWriter):
    """With a scheme, the labels spell spans in it. With none, each position is a span."""

    def __init__(self, labels: Sequence[str], scheme: schemes.Scheme | None) -> None:
        self._labels, self._scheme = np.array(labels, object), scheme
        types = {type_ for label in labels for _, _, type_ in self._read([label])}
        self.strings = self.names = tuple(sorted(types))
        inside = f"{scheme.middle}-" if scheme else ()
        self.stops = np.array([not label.startswith(inside) for label in labels])

    def decode(self, lattice: Lattice) -> Ints:
        # Where each label is scored alone, the marginals serve better than the best path.
        if self._scheme is None:
            return marginals(lattice).argmax(axis=1).astype(np.int32)
        return super().decode(lattice)

    def spans(self, sequences: Any, labels: Ints) -> tuple[Ints, Ints, list[Any]]:
        spans = self._spelled(self._labels[labels].tolist(), sequences.bounds)
        firsts, lasts = np.array([span[:2] for span in spans], np.int64).reshape(-1, 2).T.copy()
        return firsts, lasts, [type_ for _, _, type_ in spans]

    def gold_spans(self, sequences: LabelledSequences) -> tuple[set[Any], Bools]:
        labels = [label or "" for label in chain.from_iterable(sequences.labels)]
        return set(self._spelled(labels, sequences.bounds)), np.array(labels, object) != ""

    def extents(self, sequences: DocSequences, firsts: Ints, lasts: Ints) -> Iterable[Extent]:
        bounds = sequences.bounds
        numbers = np.searchsorted(bounds, firsts, side="right") - 1
        edges = np.stack([numbers, firsts - bounds[numbers], lasts - bounds[numbers]], axis=1)
        for number, first, last in edges.tolist():
            group, positions, _ = sequences.sequences[number]
            yield group, positions[first][0], positions[last][1]

    def groups(self, docs: Sequence[Doc], sequences: DocSequences) -> dict[Group, list[Span]]:
        found = {
            group: [Span(docs[group[0]], *span) for span in spans]
            for group, spans in sequences.found.items()
        }
        return found | {sequence.group: [] for sequence in sequences.sequences}

    def _spelled(self, labels: list[str], bounds: Ints) -> list[tuple[int, int, str]]:
        return [
            (at + start, at + end - 1, type_)
            for at, after in pairwise(bounds.tolist())
            for start, end, type_ in self._read(labels[at:after])
        ]

    def _read(self, labels: Sequence[str]) -> list[schemes.Span]:
        """Labels with no prefix are outside a scheme, and spell nothing in it."""
        alone = (schemes.Span(at, at + 1, label) for at, label in enumerate(labels))
        return [
            span for span in (self._scheme.read(labels) if self._scheme else alone) if span.type
        ]
