"""Entities, or the spans of a group, spelled in a tagging scheme."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from spacy.scorer import Scorer, get_ner_prf
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import filter_spans

from spacy_seqlab.annotations.batch import BEGIN, ENT_IOB, ENT_TYPE, INSIDE, MISSING, OUTSIDE, Batch
from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.annotations.span_labels import EntityWriter, GroupWriter, SpanLabels
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Ints
from spacy_seqlab.schemes import SCHEMES
from spacy_seqlab.storage import State, check


@dataclass
class SpanCodec(Codec):
    """For `doc.ents`, or with a `spans_key` for that group."""

    scheme: str
    spans_key: str | None
    # Whether the corpus keeps this group's spans in `doc.ents`, as `convert` does by default.
    gold_in_ents: bool = False

    columns = (ENT_IOB, ENT_TYPE)

    def __post_init__(self) -> None:
        require(
            self.scheme in ("BIO", "BILOU"),
            f'scheme is {self.scheme!r}. Set it to "BIO" or "BILOU".',
        )

    @property
    def kind(self) -> str:
        return f"{self.scheme} spans"

    @property
    def recipe(self) -> tuple[str, State]:
        return "ner", {"scheme": self.scheme, "spans_key": self.spans_key}

    def survey(self, references: Shards[Iterable[Doc]]) -> None:
        key = self.spans_key
        self.gold_in_ents = key is not None and references.sum(partial(_places, key)) == {"ents"}
        if self.gold_in_ents:
            warnings.warn(
                f"No training Doc has doc.spans[{self.spans_key!r}], so these spans are learned "
                "from doc.ents. If that is not what you meant, check spans_key.",
                stacklevel=2,
            )

    def read_gold(self, references: Sequence[Doc]) -> Batch:
        batch = Batch.of(references)
        if self.spans_key is None:
            return batch
        for doc, start in zip(references, batch.bounds.tolist(), strict=False):
            rows = batch.rows[start : start + len(doc)]
            if self.spans_key in doc.spans:
                rows[:, ENT_IOB], rows[:, ENT_TYPE] = OUTSIDE, 0
                for span in self._flat(doc.spans[self.spans_key]):
                    rows[span.start : span.end, ENT_IOB : ENT_TYPE + 1] = INSIDE, span.label
                    rows[span.start, ENT_IOB] = BEGIN
            elif not self.gold_in_ents:
                rows[:, ENT_IOB], rows[:, ENT_TYPE] = MISSING, 0
        return batch

    def targets(self, text: TokenSequences, known: Sequence[str] = ()) -> Targets:
        keys = np.unique(text.column(ENT_TYPE))
        found = sorted(text.tokens.texts(keys[keys != 0]))
        types = list(dict.fromkeys([*_types(known), *found]))
        return self._labels(types).gold(text)

    def no_labels(self, text: TokenSequences) -> str:
        place = "doc.ents" if self.spans_key is None else f"doc.spans[{self.spans_key!r}]"
        return (
            f"the training data has no labels: no Doc has anything in {place}. "
            "Set that on the reference Docs, or convert a corpus that has entities."
        )

    def legal(self, labels: Sequence[str]) -> Bools:
        return SCHEMES[self.scheme].legal_transitions(labels)

    def writer(self, labels: Sequence[str]) -> GroupWriter:
        spelled = self._labels(_types(labels))
        check(spelled.labels == list(labels), "its labels do not follow its scheme")
        return (
            EntityWriter(spelled)
            if self.spans_key is None
            else GroupWriter(spelled, self.spans_key)
        )

    def quality(self, gold: Targets, predicted: Ints) -> float:
        """F1. A guess that touches an unlabelled token is neither right nor wrong."""
        labels = self._labels(_types(gold.labels))
        truth = np.where(gold.known, gold.codes, 0)
        wanted, found = labels.spans(truth), labels.spans(np.where(gold.known, predicted, 0))
        return 2 * len(wanted & found) / max(1, len(wanted) + len(found))

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        key = self.spans_key
        if key is None:
            return get_ner_prf(examples)

        examples = list(examples)
        judged = {example.predicted: self._judged(example) for example in examples}

        def spans(doc: Doc, _: str) -> Iterable[Span]:
            if doc in judged:
                return judged[doc]
            return doc.spans.get(key, doc.ents if self.gold_in_ents else ())

        def is_labelled(doc: Doc) -> bool:
            return key in doc.spans or (self.gold_in_ents and doc.has_annotation("ENT_IOB"))

        return Scorer.score_spans(
            examples, f"spans_{key}", getter=spans, has_annotation=is_labelled, allow_overlap=True
        )

    def state(self) -> State:
        return {"gold_in_ents": self.gold_in_ents}

    def restore(self, state: State) -> None:
        self.gold_in_ents = bool(state["gold_in_ents"])

    def _labels(self, types: Sequence[str]) -> SpanLabels:
        return SpanLabels(SCHEMES[self.scheme], types)

    def _judged(self, example: Example) -> list[Span]:
        """The predicted spans, less those that touch a token whose gold label is missing."""
        found, gold = example.predicted.spans.get(self.spans_key, ()), example.reference
        if self.spans_key in gold.spans:
            return list(found)
        return [
            span
            for span in found
            if all(
                gold[place].ent_iob != MISSING or gold[place].is_space
                for place in example.alignment.x2y[span.start : span.end].tolist()
            )
        ]

    def _flat(self, group: Iterable[Span]) -> list[Span]:
        spans = [span for span in group if len(span)]
        require(
            all(span.label for span in spans),
            f"A span in doc.spans[{self.spans_key!r}] has no label. Give every span one.",
        )
        flat = filter_spans(spans)
        if len(flat) < len(spans):
            warnings.warn(
                f"Some spans in doc.spans[{self.spans_key!r}] overlap, and only the longest of "
                "those are learned. Put each layer in a group of its own, with its own component.",
                stacklevel=2,
            )
        return flat


def _places(spans_key: str, docs: Iterable[Doc]) -> set[str]:
    """Where the Docs keep their spans: in the group, or failing that in `doc.ents`."""
    places = set()
    for doc in docs:
        if spans_key in doc.spans:
            return {"group"}
        if doc.ents:
            places = {"ents"}
    return places


def _types(labels: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(label[2:] for label in labels[1:]))
