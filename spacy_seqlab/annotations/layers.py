"""Nested and overlapping spans, as layers that each see the labels of the one outside.

The outermost layer is `doc.ents`. A group holds every layer, with `attrs["layers"]` beside it.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span

from spacy_seqlab import schemes
from spacy_seqlab.annotations.batch import (
    BEGIN,
    ENT_IOB,
    ENT_TYPE,
    INSIDE,
    MISSING,
    OUTSIDE,
    POS,
    TAG,
    Batch,
)
from spacy_seqlab.annotations.predictions import Predictions
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.annotations.span_codec import SpanCodec
from spacy_seqlab.annotations.span_labels import GroupWriter, SpanLabels
from spacy_seqlab.annotations.spans import Group, SpanPredictions
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.storage import State

_NO_SPAN = string_ids([schemes.OUTSIDE])[0]
# By whether a token begins a span, and whether it ends one.
_PREFIXES = "ILBU"
_WHOLE_SPAN = re.compile("U|BI*L")


def layers_of(doc: Doc, key: str) -> list[list[schemes.Span]]:
    """A labelled Doc's entities, then the layers of the group's other spans."""
    entities, spans = (
        [schemes.Span(span.start, span.end, span.label_) for span in own if len(span)]
        for own in (doc.ents, doc.spans.get(key, ()))
    )
    outermost = set(entities)
    return [entities, *schemes.in_layers(span for span in spans if span not in outermost)]


@dataclass
class LayerCodec(SpanCodec):
    """For one layer inside the entities. The labels of the layer outside stand in for tags."""

    layer: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            2 <= self.layer <= schemes.MAX_LAYERS and self.spans_key,
            f"layer is {self.layer}, and spans_key {self.spans_key!r}. Give a layer from 1 to "
            f'{schemes.MAX_LAYERS}, and after the first a group for all spans, such as "sc".',
        )

    @property
    def kind(self) -> str:
        return f"{super().kind} in layer {self.layer}"

    @property
    def recipe(self) -> tuple[str, State]:
        ending, settings = super().recipe
        return ending, settings | {"layer": self.layer}

    def survey(self, references: Shards[Iterable[Doc]]) -> None:
        """Nothing to find out: a Doc with entities and no group has no inner spans."""

    def read_gold(self, references: Sequence[Doc]) -> Batch:
        batch = Batch.of(references)
        empty: list[Any] = [[]] * self.layer
        missing = batch.rows[:, ENT_IOB] == MISSING
        layers = [layers_of(doc, str(self.spans_key)) + empty for doc in references]
        _put_spans(batch, [own[self.layer - 2] for own in layers])
        batch = _with_spans_as_tags(batch)
        _put_spans(batch, [own[self.layer - 1] for own in layers])
        batch.rows[missing & (batch.rows[:, ENT_IOB] == OUTSIDE), ENT_IOB] = MISSING
        batch.rows[missing & (batch.rows[:, TAG] == _NO_SPAN), TAG] = 0
        return batch

    def read_outer(self, docs: Sequence[Doc]) -> Batch:
        """Docs as the component for the layer outside leaves them."""
        batch = Batch.of(docs, ENT_TYPE)
        is_ready = batch.rows[:, ENT_IOB].any() or not batch.size
        if self.layer > 2:
            is_ready = all(self.spans_key in doc.spans for doc in docs)
            outer = [_written(doc, self.spans_key, [self.layer - 1]) for doc in docs]
            _put_spans(batch, [[(s.start, s.end, s.label_) for s in own] for own in outer])
        require(
            is_ready,
            f"it labels layer {self.layer}, and nothing has labelled the layer outside. "
            "Put the component for that before it.",
        )
        return _with_spans_as_tags(batch)

    def select(self, text: TokenSequences) -> TokenSequences:
        """Those that have a span of the layer outside."""
        tokens = text.tokens
        counts = np.append(0, np.cumsum((tokens.tags != _NO_SPAN) & (tokens.tags != 0)))
        kept = np.repeat(np.diff(counts[tokens.bounds]) > 0, np.diff(tokens.bounds))
        return TokenSequences(text.batch, tokens.only(kept), text.token_rows[kept])

    def no_labels(self, text: TokenSequences) -> str:
        return (
            f"the training data has no labels: no spans in doc.spans[{self.spans_key!r}] are "
            f"nested {self.layer} deep. Remove this component, or check spans_key."
        )

    def writer(self, labels: Sequence[str]) -> "LayerWriter":
        return LayerWriter(super().writer(labels).labels, self.spans_key, self.layer)


class LayerWriter(GroupWriter):
    """Adds a layer to the group, after those outside it."""

    def __init__(self, labels: SpanLabels, key: str | None, layer: int) -> None:
        super().__init__(labels, key)
        self.layer = layer

    def spans(self, text: TokenSequences, labels: Ints) -> tuple[Ints, Ints, list[Any]]:
        firsts, lasts, types = super().spans(text, labels)
        tags = (
            text.tokens.tags[first : last + 1] for first, last in zip(firsts, lasts, strict=True)
        )
        names = (self.labels.labels[label][2:] for label in labels[firsts].tolist())
        kept = np.flatnonzero(list(map(_is_inner, map(text.tokens.texts, tags), names)))
        return firsts[kept], lasts[kept], [types[number] for number in kept]

    def groups(self, docs: Sequence[Doc], text: TokenSequences) -> dict[Group, list[Span]]:
        if self.layer == 2:
            return {(number, self.key): list(doc.ents) for number, doc in enumerate(docs)}
        outer = range(self.layer)
        return {
            (number, self.key): _written(doc, self.key, outer) for number, doc in enumerate(docs)
        }

    def attributes(self, doc: Doc, n_before: int, n_added: int) -> dict[str, Any]:
        if self.layer == 2:
            return {"layers": [1] * n_before + [2] * n_added}
        old, added = doc.spans[str(self.key)].attrs, {"layers": self.layer, "scores": None}
        return {k: old[k][:n_before] + [added[k]] * n_added for k in added if k in old}

    def predictions(self, text: TokenSequences, lattice: Lattice, labels: Ints) -> Predictions:
        return LayerPredictions(self, text, lattice, labels)


class LayerPredictions(SpanPredictions):
    """The outer spans keep their confidence, even where an inner one has their boundaries."""

    writer: LayerWriter

    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        key, layer = str(self.writer.key), self.writer.layer
        kept: list[tuple[Span, float]] = []
        for doc in docs:
            group, outer = doc.spans[key], _written(doc, key, range(layer))
            values = [span._.ent_confidence for span in outer]
            group.attrs["scores"] = group.attrs.get("scores", values)[: len(outer)]
            kept += zip(outer, values, strict=True)
        super().write(docs, confidences)
        for span, value in kept:
            span._.ent_confidence = value


def _written(doc: Doc, key: Any, layers: Sequence[int]) -> list[Span]:
    """The group's spans in these layers, as earlier components wrote them."""
    group = doc.spans.get(key)
    pairs = zip(group, group.attrs.get("layers", ()), strict=False) if group else ()
    return [span for span, layer in pairs if layer in layers]


def _is_inner(outer_labels: list[str], type_: str) -> bool:
    """Whether a span overlaps the layer outside, and neither repeats nor surrounds a span of it."""
    prefixes = "".join(label[:1] for label in outer_labels)
    if _WHOLE_SPAN.fullmatch(prefixes):
        return outer_labels[0][2:] != type_
    return bool(prefixes.strip(schemes.OUTSIDE)) and not _WHOLE_SPAN.search(prefixes)


def _put_spans(batch: Batch, by_doc: Sequence[Sequence[tuple[int, int, str]]]) -> None:
    """In place of the batch's entities."""
    rows = batch.rows
    rows[:, ENT_IOB], rows[:, ENT_TYPE] = OUTSIDE, 0
    for at, spans in zip(batch.bounds.tolist(), by_doc, strict=False):
        for start, end, type_ in spans:
            rows[at + start : at + end, ENT_IOB] = INSIDE
            rows[at + start : at + end, ENT_TYPE] = string_ids([type_])[0]
            rows[at + start, ENT_IOB] = BEGIN


def _with_spans_as_tags(batch: Batch) -> Batch:
    """With tags that spell its entities in BILOU."""
    iob, rows = batch.rows[:, ENT_IOB], np.zeros((batch.size, POS + 1), np.uint64)
    rows[:, :TAG], rows[:, TAG] = batch.rows[:, :TAG], _NO_SPAN
    inside = np.flatnonzero((iob == BEGIN) | (iob == INSIDE))
    places = 2 * (iob[inside] == BEGIN) + (np.append(iob, 0)[inside + 1] != INSIDE)
    types, numbers = np.unique(batch.rows[inside, ENT_TYPE], return_inverse=True)
    tags = [f"{prefix}-{batch.strings[key]}" for key in types.tolist() for prefix in _PREFIXES]
    keys = string_ids(tags)
    rows[inside, TAG] = keys[len(_PREFIXES) * numbers + places]
    strings = {int(_NO_SPAN): schemes.OUTSIDE, **dict(zip(keys.tolist(), tags, strict=True))}
    return Batch(rows, batch.bounds, batch.strings).with_strings(strings)
