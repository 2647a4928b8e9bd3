"""Analyses and lemmas, from labelled Docs to label numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.batch import LEMMA, MORPH, POS, TAG, Batch
from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.components.morphology.analyses import Analysis, choose_labels
from spacy_seqlab.components.morphology.writer import AnalysisWriter
from spacy_seqlab.features.tally import combined
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import number_keys, occurrences
from spacy_seqlab.storage import State


@dataclass
class AnalysisCodec(Codec):
    """For `token.tag_`, `token.pos_` and `token.morph` as one label, with `token.lemma_` beside."""

    columns = (TAG, POS, MORPH, LEMMA)
    labels_are = "tags"
    kind = "morphology"

    @property
    def recipe(self) -> tuple[str, State]:
        return "morphologizer", {}

    def read_gold(self, references: Sequence[Doc]) -> Batch:
        return Batch.of(references, LEMMA)

    def targets(self, text: TokenSequences, known: Sequence[str] = ()) -> Targets:
        columns = [text.column(column) for column in (TAG, POS, MORPH)]
        numbers, keys = number_keys(combined(*columns))
        places = occurrences(numbers, len(keys))
        analyses = map(Analysis, *(text.tokens.texts(column[places]) for column in columns))
        labels, own = choose_labels(list(analyses), np.bincount(numbers).tolist(), known)
        return Targets.from_numbers(labels, np.array(own, np.int32)[numbers])

    def lemmas(self, text: TokenSequences) -> Keys:
        return text.column(LEMMA)

    def no_labels(self, text: TokenSequences) -> str:
        return (
            "the training data has no labels: no token has token.pos_ or token.tag_. "
            "Set one of those on the reference Docs, or convert a treebank."
        )

    def writer(self, labels: Sequence[str]) -> AnalysisWriter:
        return AnalysisWriter(labels)

    def quality(self, gold: Targets, predicted: Ints) -> float:
        return int(np.sum((predicted == gold.codes) & gold.known)) / max(1, int(gold.known.sum()))

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        examples = list(examples)
        scores: dict[str, Any] = {}
        for name in ("tag", "pos", "morph", "lemma"):
            if any(example.predicted.has_annotation(name.upper()) for example in examples):
                scores |= Scorer.score_token_attr(examples, name, getter=_key)
        if "morph_acc" in scores:
            scores |= Scorer.score_token_attr_per_feat(examples, "morph", getter=_key)
        return scores


def _key(token: Any, name: str) -> int:
    return int(token.morph.key if name == "morph" else getattr(token, name))
