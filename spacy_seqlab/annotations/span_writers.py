"""Putting predicted spans on Docs."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span

from spacy_seqlab.annotations.batch import BEGIN, ENT_IOB, ENT_TYPE, INSIDE, OUTSIDE, write_columns
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.annotations.span_labels import SpanLabels
from spacy_seqlab.annotations.spans import Extent, Group, SpanWriter
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Ints

_ENTITY_ATTRIBUTES = [attrs.ENT_IOB, attrs.ENT_TYPE]


class GroupWriter(SpanWriter):
    """To `doc.spans[key]`, in place of what it held."""

    def __init__(self, labels: SpanLabels, key: str | None) -> None:
        self.labels, self.key = labels, key
        self.strings = self.names = tuple(sorted(labels.types))
        self.stops = labels.values[:, 0] != INSIDE

    def spans(self, text: TokenSequences, labels: Ints) -> tuple[Ints, Ints, list[Any]]:
        firsts, lasts = self.labels.edges(labels)
        return firsts, lasts, self.labels.values[labels[firsts], 1].tolist()

    def gold_spans(self, text: TokenSequences) -> tuple[set[Any], Bools]:
        gold = self.labels.gold(text)
        return self.labels.spans(np.where(gold.known, gold.codes, 0)), gold.known

    def extents(self, text: TokenSequences, firsts: Ints, lasts: Ints) -> Iterable[Extent]:
        starts, ends, bounds = (
            text.token_rows[firsts],
            text.token_rows[lasts] + 1,
            text.batch.bounds,
        )
        owners = np.searchsorted(bounds, starts, side="right") - 1
        groups = zip(owners.tolist(), repeat(self.key))
        starts, ends = starts - bounds[owners], ends - bounds[owners]
        return zip(groups, starts.tolist(), ends.tolist(), strict=True)

    def groups(self, docs: Sequence[Doc], text: TokenSequences) -> dict[Group, list[Span]]:
        return {(doc, self.key): [] for doc in range(len(docs))}


class EntityWriter(GroupWriter):
    """To `doc.ents`, around the entities that are there already."""

    def __init__(self, labels: SpanLabels) -> None:
        super().__init__(labels, None)

    def are_own(self, text: TokenSequences, firsts: Ints) -> Bools:
        return ~np.isin(text.column(ENT_IOB)[firsts], [BEGIN, INSIDE])

    def given(self, text: TokenSequences) -> Targets | None:
        return self.labels.preset(text) if text.batch.has_entities else None

    def cleared(self, doc: Doc) -> Doc:
        copy = doc.copy()
        copy.set_ents([], default="missing")
        return copy

    def write(self, docs: Sequence[Doc], text: TokenSequences, labels: Ints) -> None:
        values, rows = self.labels.values.take(labels, axis=0), text.batch.rows
        if len(labels) < len(rows):
            # Whitespace is inside an entity if the next word is.
            following = np.searchsorted(text.token_rows, np.arange(len(rows)))
            values = np.concatenate([values, self.labels.values[:1]])[following]
            is_space = np.append(text.token_rows, -1)[following] != np.arange(len(rows))
            values[is_space & (values[:, 0] == BEGIN)] = OUTSIDE, 0
        if text.batch.has_entities:
            is_set = np.isin(rows[:, ENT_IOB], [BEGIN, INSIDE])
            values[is_set] = rows[is_set, ENT_IOB : ENT_TYPE + 1]
        write_columns(docs, text.batch.bounds, _ENTITY_ATTRIBUTES, values)
