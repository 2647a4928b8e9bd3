"""What a model claims about a text, a tag or an entity at a time, and how sure it is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span, Token

from spacy_seqlab.annotations.batch import BEGIN, ENT_IOB, INSIDE, POS
from spacy_seqlab.annotations.codec import Writer
from spacy_seqlab.annotations.sentences import Text
from spacy_seqlab.annotations.span_writers import EntityWriter, SpanWriter
from spacy_seqlab.annotations.tag_codec import TagWriter
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.stretches import Stretches, stretch_probabilities
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints

_EXTENSIONS: list[tuple[Any, str]] = [(Token, "tag_confidence"), (Span, "ent_confidence")]


def register_extensions() -> None:
    for owner, name in _EXTENSIONS:
        if not owner.has_extension(name):
            owner.set_extension(name, default=None)


class Claims(ABC):
    probabilities: Floats  # exact under the model, one a claim

    @staticmethod
    def of(writer: Writer, text: Text, lattice: Lattice, labels: Ints) -> "Claims":
        if isinstance(writer, SpanWriter):
            return SpanClaims(writer, text, lattice, labels)
        assert isinstance(writer, TagWriter)
        return TagClaims(writer, text, lattice, labels)

    @abstractmethod
    def verdicts(self) -> tuple[Bools, Bools]:
        """For a text that holds gold labels: which claims they can judge, and which are right."""

    @abstractmethod
    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        """Straight to `user_data`, where extensions live, since `token._` is ten times slower."""

    def withdraw(self, doubtful: Bools) -> None:  # noqa: B027 - a token cannot go without a tag
        """Take these claims out of the labels."""


class TagClaims(Claims):
    def __init__(self, writer: TagWriter, text: Text, lattice: Lattice, labels: Ints) -> None:
        self.writer, self.text, self.labels = writer, text, labels
        marginals = lattice.marginals()
        self.probabilities = np.zeros(len(labels))
        # A tag has a label for each part of speech that it comes with.
        for siblings in writer.siblings.T:
            others = siblings[labels]
            tokens = np.flatnonzero(others >= 0)
            self.probabilities[tokens] += marginals[tokens, others[tokens]]

    def verdicts(self) -> tuple[Bools, Bools]:
        gold = self.text.column(POS) if self.writer.attribute == "pos" else self.text.tokens.tags
        return gold != 0, self.writer.tag_ids[self.labels] == gold

    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        offsets: list[Any] = [doc.to_array(attrs.IDX) for doc in docs]
        starts = np.concatenate(offsets, axis=None)[self.text.positions].tolist()
        values, shares = confidences.tolist(), pairwise(self.text.tokens.documents.tolist())
        for doc, (first, last) in zip(docs, shares, strict=True):
            keys = zip(repeat("._."), repeat("tag_confidence"), starts[first:last], repeat(None))
            doc.user_data.update(zip(keys, values[first:last], strict=True))  # type: ignore[arg-type]


class SpanClaims(Claims):
    def __init__(self, writer: SpanWriter, text: Text, lattice: Lattice, labels: Ints) -> None:
        self.spelled, self.text, self.labels = writer.labels, text, labels
        self.firsts, self.lasts = self.spelled.edges(labels)
        stops = self.spelled.values[:, 0] != INSIDE
        stretches = Stretches(labels, self.firsts, self.lasts, stops)
        self.probabilities = stretch_probabilities(lattice, stretches)
        # Entities that an earlier component set are not ours to judge or to drop.
        self.own = np.ones(len(self.firsts), bool)
        if isinstance(writer, EntityWriter):
            self.own = ~np.isin(text.column(ENT_IOB)[self.firsts], [BEGIN, INSIDE])

    def verdicts(self) -> tuple[Bools, Bools]:
        gold = self.spelled.gold(self.text)
        wanted = self.spelled.spans(np.where(gold.known, gold.codes, 0))
        types = self.spelled.values[self.labels[self.firsts], 1]
        claims = zip(self.firsts.tolist(), self.lasts.tolist(), types.tolist(), strict=True)
        unknown = np.append(0, np.cumsum(~gold.known))
        judged = unknown[self.lasts + 1] == unknown[self.firsts]
        return judged, np.array([claim in wanted for claim in claims], bool)

    def withdraw(self, doubtful: Bools) -> None:
        dropped = doubtful & self.own
        for first, last in zip(self.firsts[dropped], self.lasts[dropped], strict=True):
            self.labels[first : last + 1] = 0
        self.own &= ~dropped

    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        positions, bounds = self.text.positions, self.text.batch.bounds
        starts, ends = positions[self.firsts[self.own]], positions[self.lasts[self.own]] + 1
        owners = np.searchsorted(bounds, starts, side="right") - 1
        columns = owners, starts - bounds[owners], ends - bounds[owners], confidences[self.own]
        for owner, start, end, value in zip(*(column.tolist() for column in columns), strict=True):
            span = Span(docs[owner], start, end)
            key: Any = "._.", "ent_confidence", span.start_char, span.end_char
            docs[owner].user_data[key] = value
