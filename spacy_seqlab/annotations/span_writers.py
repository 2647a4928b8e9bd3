"""Putting predicted spans on Docs."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span

from spacy_seqlab.annotations.batch import BEGIN, ENT_IOB, ENT_TYPE, INSIDE, OUTSIDE, write_columns
from spacy_seqlab.annotations.codec import Writer
from spacy_seqlab.annotations.sentences import Text
from spacy_seqlab.annotations.span_labels import SpanLabels
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints

_ENTITY_ATTRIBUTES = [attrs.ENT_IOB, attrs.ENT_TYPE]


class SpanWriter(Writer):
    def __init__(self, labels: SpanLabels) -> None:
        self.labels = labels
        self.strings = self.names = tuple(sorted(labels.types))


class EntityWriter(SpanWriter):
    """To `doc.ents`, around the entities that are there already."""

    def given(self, text: Text) -> Targets | None:
        return self.labels.preset(text) if text.batch.has_entities else None

    def cleared(self, doc: Doc) -> Doc:
        copy = doc.copy()
        copy.set_ents([], default="missing")
        return copy

    def write(self, docs: Sequence[Doc], text: Text, labels: Ints) -> None:
        values, rows = self.labels.values.take(labels, axis=0), text.batch.rows
        if len(labels) < len(rows):
            # Whitespace is inside an entity if the next word is.
            following = np.searchsorted(text.positions, np.arange(len(rows)))
            values = np.concatenate([values, self.labels.values[:1]])[following]
            is_space = np.append(text.positions, -1)[following] != np.arange(len(rows))
            values[is_space & (values[:, 0] == BEGIN)] = OUTSIDE, 0
        if text.batch.has_entities:
            is_set = np.isin(rows[:, ENT_IOB], [BEGIN, INSIDE])
            values[is_set] = rows[is_set, ENT_IOB : ENT_TYPE + 1]
        write_columns(docs, text.batch.bounds, _ENTITY_ATTRIBUTES, values)


class GroupWriter(SpanWriter):
    """To `doc.spans[key]`, in place of what it held."""

    def __init__(self, labels: SpanLabels, key: str) -> None:
        super().__init__(labels)
        self.key = key

    def write(self, docs: Sequence[Doc], text: Text, labels: Ints) -> None:
        firsts, lasts = self.labels.edges(labels)
        starts, ends = text.positions[firsts], text.positions[lasts] + 1
        types = self.labels.values[labels[firsts], 1]
        spans = list(zip(starts.tolist(), ends.tolist(), types.tolist(), strict=True))
        shares = pairwise(np.searchsorted(starts, text.batch.bounds).tolist())
        for doc, at, (first, last) in zip(docs, text.batch.bounds.tolist(), shares, strict=False):
            doc.spans[self.key] = [
                Span(doc, start - at, end - at, type_) for start, end, type_ in spans[first:last]
            ]
