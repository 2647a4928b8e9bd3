"""Tags. Where a corpus has both a tag and a part of speech, the label is the two together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
from spacy import attrs, parts_of_speech
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.batch import POS, TAG
from spacy_seqlab.annotations.codec import Codec, Columns, ColumnWriter
from spacy_seqlab.annotations.fused import fused_words
from spacy_seqlab.annotations.predictions import Predictions
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.storage import check

_JOINER = "\t"
_SPACE_TAG, _SPACE_POS = "_SP", "SPACE"


@dataclass
class TagCodec(Codec):
    """For `token.tag_` with any `token.pos_`, or with `attribute = "pos"` for that alone."""

    attribute: str

    columns = (TAG, POS)

    def __post_init__(self) -> None:
        require(
            self.attribute in ("tag", "pos"),
            f'attribute is {self.attribute!r}. Set it to "tag" or "pos".',
        )

    @property
    def kind(self) -> str:
        return f"token.{self.attribute}_"

    @property
    def recipe(self) -> tuple[str, dict[str, Any]]:
        return "tagger", {"attribute": self.attribute}

    def targets(self, text: TokenSequences, known: Sequence[str] = ()) -> Targets:
        tags, pos = text.column(TAG), text.column(POS)
        if self.attribute == "pos":
            tags, pos = pos, np.zeros_like(pos)
        elif not tags.any() and all(tag == part for tag, part in map(_split, known)):
            tags = pos
        if known and not any(_split(label)[1] for label in known):
            pos = np.zeros_like(pos)

        # Parts of speech have small ids, so no two pairs share a key.
        numbers, keys = number_keys(tags * np.uint64(1021) + pos)
        places = np.zeros(len(keys), np.int64)
        places[numbers] = np.arange(len(numbers))
        pairs = list(zip(*map(text.tokens.texts, (tags[places], pos[places])), strict=True))
        by_frequency = [pairs[i] for i in np.argsort(-np.bincount(numbers), kind="stable")]

        # A tag that comes with no part of speech takes its usual one.
        usual: dict[str, str] = {}
        for tag, part in [*map(_split, known), *by_frequency]:
            if part:
                usual.setdefault(tag, part)
        label_of = {
            (tag, part): _joined(tag, part or usual.get(tag, ""))
            for tag, part in by_frequency
            if tag
        }
        labels = list(dict.fromkeys([*known, *label_of.values()]))
        number_of = {label: number for number, label in enumerate(labels)}
        renumbered = [number_of[label_of[pair]] if pair in label_of else -1 for pair in pairs]
        return Targets.from_numbers(labels, np.array(renumbered, np.int32)[numbers])

    def no_labels(self, text: TokenSequences) -> str:
        cure = f"Set {self.kind} on the reference Docs, or convert a corpus that has tags."
        if text.column(TAG).any():
            cure = 'It does have token.tag_: set attribute = "tag" to learn that.'
        return f"the training data has no labels: no token has {self.kind}. {cure}"

    def writer(self, labels: Sequence[str]) -> "TagWriter":
        return TagWriter(labels, self.attribute)

    def quality(self, gold: Targets, predicted: Ints) -> float:
        return int(np.sum((predicted == gold.codes) & gold.known)) / max(1, int(gold.known.sum()))

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        examples = list(examples)
        scores: dict[str, Any] = {}
        for name in dict.fromkeys([self.attribute, "pos"]):
            if any(example.predicted.has_annotation(name.upper()) for example in examples):
                scores |= Scorer.score_token_attr(examples, name)
        if "tag_acc" in scores and scores["tag_acc"] is None and _tags_are_parts(examples):
            scores["tag_acc"] = scores["pos_acc"]
        return scores


class TagWriter(ColumnWriter):
    """Sets the tag and the part of speech that each label stands for."""

    def __init__(self, labels: Sequence[str], attribute: str) -> None:
        tags, parts = zip(*map(_split, labels), strict=True)
        self.attribute, self.tag_ids = attribute, string_ids(tags)
        self.names = tuple(sorted(set(tags)))
        # The last row is for whitespace.
        columns = {"tag": [*tags, _SPACE_TAG]}
        if attribute == "pos":
            check(set(tags) <= set(parts_of_speech.IDS), "a label is not a part of speech")
            columns = {"pos": [*tags, _SPACE_POS]}
        elif any(parts):
            columns["pos"] = [*parts, _SPACE_POS]
        self.strings = [*self.names, _SPACE_TAG]
        self._attributes = [attrs.IDS[name.upper()] for name in columns]
        self._by_name = columns
        self._values = np.stack(list(map(string_ids, columns.values())), axis=1)

    @cached_property
    def siblings(self) -> Ints:
        """For each label, all the labels that have its tag, padded with -1."""
        groups = [np.flatnonzero(self.tag_ids == tag).tolist() for tag in self.tag_ids]
        return np.array(list(zip_longest(*groups, fillvalue=-1))).T

    def write(self, docs: Sequence[Doc], text: TokenSequences, labels: Ints) -> None:
        if text.fused is not None:
            for word, label in zip(fused_words(docs), labels[text.fused].tolist(), strict=True):
                word.update({name: values[label] for name, values in self._by_name.items()})
        super().write(docs, text, labels)

    def columns(self, text: TokenSequences, labels: Ints) -> Columns:
        if text.fused is not None or len(labels) < len(text.batch.rows):
            of_words, labels = labels, np.full(len(text.batch.rows), -1)
            # A fused token takes the label of its first word.
            firsts = np.diff(text.token_rows, prepend=-1) > 0
            labels[text.token_rows[firsts]] = of_words[firsts]
        return Columns(self._attributes, self._values.take(labels, axis=0))

    def predictions(self, text: TokenSequences, lattice: Lattice, labels: Ints) -> Predictions:
        return TagPredictions(self, text, lattice, labels)


class TagPredictions(Predictions):
    """A tag at each token, whose probability is its marginal."""

    def __init__(
        self, writer: TagWriter, text: TokenSequences, lattice: Lattice, labels: Ints
    ) -> None:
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
        self.text.write_extension(docs, "tag_confidence", confidences)


def _tags_are_parts(examples: Iterable[Example]) -> bool:
    """As they are from a tagger whose corpus had only parts of speech."""
    words = (token for example in examples for token in example.predicted if not token.is_space)
    return all(word.tag == word.pos for word in words)


def _joined(tag: str, part: str) -> str:
    return f"{tag}{_JOINER}{part}" if part else tag


def _split(label: str) -> tuple[str, str]:
    tag, _, part = label.rpartition(_JOINER)
    return (tag, part) if tag and part in parts_of_speech.IDS else (label, "")
