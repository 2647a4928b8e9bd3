"""A scheme's label numbers: from the entity columns of a batch, and back onto Docs."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span

from spacy_seqlab.annotations.batch import (
    BEGIN,
    ENT_IOB,
    ENT_TYPE,
    INSIDE,
    MISSING,
    OUTSIDE,
)
from spacy_seqlab.annotations.codec import Columns, ColumnWriter
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.annotations.spans import Extent, Group, SpanWriter
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.models.targets import Targets, check_label_count
from spacy_seqlab.numeric.arrays import Bools, Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.schemes import Scheme

_ENTITY_ATTRIBUTES = [attrs.ENT_IOB, attrs.ENT_TYPE]


class SpanLabels:
    """Label 0 is `O`, and each type has a run of labels after it."""

    def __init__(self, scheme: Scheme, types: Sequence[str]) -> None:
        self.scheme, self.types = scheme, types
        self.labels = scheme.labels(types)
        check_label_count(self.labels)
        self._index = KeyIndex(string_ids(types))
        opens = [label[0] in (scheme.only, scheme.first) for label in self.labels[1:]]
        iob = np.array([OUTSIDE, *(BEGIN if flag else INSIDE for flag in opens)], np.uint64)
        type_ids = string_ids([label[2:] for label in self.labels])
        self.values = np.stack([iob, type_ids], axis=1)  # ENT_IOB and ENT_TYPE, by label

    def gold(self, text: TokenSequences) -> Targets:
        """A missing label may be anything, even the rest of the span before it."""
        missing = text.column(ENT_IOB) == MISSING
        types, begins = self._read(text)
        ends = np.append(begins[1:] | (types[1:] < 0), True)[: len(types)]
        codes = self._codes(types, begins, ends)
        n_labels = len(self.labels)
        sets = [np.ones((1, n_labels), bool)]
        if self.scheme.last != self.scheme.middle:
            # Before a missing label a span may end or not: any label with these values will do.
            unsure = np.append(missing[1:], False)[: len(types)] & (types >= 0)
            unsure[text.tokens.bounds[1:] - 1] = False
            codes[unsure] += n_labels + 1
            sets.append((self.values[:, None] == self.values).all(axis=2))
        codes[missing] = n_labels
        return Targets(self.labels, codes, np.concatenate(sets))

    def preset(self, text: TokenSequences) -> Targets:
        """Entities that are already set stay as they are. Those of other types count as `O`."""
        set_rows = np.isin(text.batch.rows[:, ENT_IOB], [BEGIN, INSIDE])
        is_set = set_rows[text.token_rows]
        # Counted over whitespace too, which may be an entity of its own, or blocked.
        follows_set = np.diff((np.cumsum(set_rows) - set_rows)[text.token_rows], prepend=0) > 0
        types, begins = self._read(text)
        ends = np.append(begins[1:] | (types[1:] < 0), True)[: len(types)]
        n_labels = len(self.labels)
        free = np.where(follows_set, n_labels + 1, n_labels)
        codes = np.where(is_set, self._codes(types, begins, ends), free).astype(np.int32)
        sets = np.stack([np.ones(n_labels, bool), self.values[:, 0] != INSIDE])
        return Targets(self.labels, codes, sets)

    def edges(self, labels: Ints) -> tuple[Ints, Ints]:
        """The first and the last token of each span."""
        iob = self.values[:, 0][labels]
        goes_on = np.append(iob[1:] == INSIDE, False)[: len(iob)]
        in_span = iob != OUTSIDE
        opens = in_span & ((iob == BEGIN) | ~np.append(False, in_span[:-1])[: len(iob)])
        return np.flatnonzero(opens), np.flatnonzero(in_span & ~goes_on)

    def spans(self, labels: Ints) -> set[tuple[int, int, int]]:
        """The first token, last token and type id of each span."""
        firsts, lasts = self.edges(labels)
        types = self.values[labels[firsts], 1]
        return set(zip(firsts.tolist(), lasts.tolist(), types.tolist(), strict=True))

    def _read(self, text: TokenSequences) -> tuple[Ints, Bools]:
        """Each token's type number or -1, and whether it begins a span."""
        iob = text.column(ENT_IOB)
        in_span = (iob == BEGIN) | (iob == INSIDE)
        types = np.where(in_span, self._index.find(text.column(ENT_TYPE)), -1)
        # Counted over whitespace too, on which a span may have begun.
        begun = np.cumsum(text.batch.rows[:, ENT_IOB] == BEGIN)[text.token_rows]
        begins = np.diff(begun, prepend=0) > 0
        begins[1:] |= (types[1:] != types[:-1]) & (iob[:-1] != MISSING)
        begins[text.tokens.bounds[:-1]] = True
        return types, begins

    def _codes(self, types: Ints, begins: Bools, ends: Bools) -> Ints:
        scheme, prefixes = self.scheme, self.scheme.prefixes
        by_place = [[scheme.middle, scheme.last], [scheme.first, scheme.only]]
        offsets = np.array([[prefixes.index(prefix) for prefix in row] for row in by_place])
        codes = 1 + types * len(prefixes) + offsets[begins.astype(int), ends.astype(int)]
        return np.where(types < 0, 0, codes).astype(np.int32)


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


class EntityWriter(ColumnWriter, GroupWriter):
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

    def columns(self, text: TokenSequences, labels: Ints) -> Columns:
        values, rows = self.labels.values.take(labels, axis=0), text.batch.rows
        token_rows = text.token_rows
        if text.fused is not None:
            values, token_rows = _by_token(values, token_rows)
        if len(values) < len(rows):
            # Whitespace is inside an entity if the next word is.
            following = np.searchsorted(token_rows, np.arange(len(rows)))
            values = np.concatenate([values, self.labels.values[:1]])[following]
            is_space = np.append(token_rows, -1)[following] != np.arange(len(rows))
            values[is_space & (values[:, 0] == BEGIN)] = OUTSIDE, 0
        if text.batch.has_entities:
            is_set = np.isin(rows[:, ENT_IOB], [BEGIN, INSIDE])
            values[is_set] = rows[is_set, ENT_IOB : ENT_TYPE + 1]
        return Columns(_ENTITY_ATTRIBUTES, values)


def _by_token(values: Keys, rows: Ints) -> tuple[Keys, Ints]:
    """A fused token is in the first entity that any of its words is in."""
    iob = values[:, 0]
    order = np.lexsort((iob == OUTSIDE, rows))
    kept = order[np.diff(rows[order], prepend=-1) > 0]
    # An entity that began on a word which is left out begins at the next token.
    entities, by_token = np.cumsum(iob == BEGIN)[kept], values[kept]
    by_token[(by_token[:, 0] == INSIDE) & (np.diff(entities, prepend=0) > 0), 0] = BEGIN
    return by_token, rows[kept]
