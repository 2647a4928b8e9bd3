"""Putting analyses and lemmas on Docs, and how sure they are."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy import attrs, parts_of_speech
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.annotations.batch import LEMMA, MORPH, ORTH, POS, TAG, write_columns
from spacy_seqlab.annotations.codec import Columns, ColumnWriter
from spacy_seqlab.annotations.fused import fused_words
from spacy_seqlab.annotations.predictions import Predictions
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.components.morphology.analyses import Analysis
from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.morphology.lemmatizer import Lemmatizer
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, Keys
from spacy_seqlab.storage import check

_OF_WHITESPACE = Analysis("_SP", "SPACE", "_")
_COLUMNS = {"tag": TAG, "pos": POS, "morph": MORPH, "lemma": LEMMA}


class Values(NamedTuple):
    """One attribute of each position: position `i` has `texts[numbers[i]]`."""

    texts: Sequence[str]
    ids: Keys
    numbers: Ints


class AnalysisWriter(ColumnWriter):
    """Sets what each label stands for, and the lemma that goes with it."""

    def __init__(self, labels: Sequence[str], lemmatizer: Lemmatizer | None = None) -> None:
        analyses, self.lemmatizer = list(map(Analysis.of, labels)), lemmatizer
        check(all(a.pos in parts_of_speech.IDS for a in analyses), "a part of speech is unknown")
        self.names = tuple(sorted({analysis.tag or analysis.pos for analysis in analyses}))
        # By label, and last for whitespace.
        fields = zip(Analysis._fields, zip(*analyses, _OF_WHITESPACE, strict=True), strict=True)
        self.fields = {name: texts for name, texts in fields if any(texts[:-1])}
        self.ids = {name: string_ids(texts) for name, texts in self.fields.items()}
        self.strings = sorted(set(self.fields.get("tag", ())))

    def add_strings_to(self, vocab: Vocab) -> None:
        super().add_strings_to(vocab)
        keep_features(vocab, set(self.fields.get("morph", ())))

    def values(self, text: TokenSequences, labels: Ints) -> dict[str, Values]:
        """By the name of each attribute that it sets."""
        return self.values_at(text.tokens, np.arange(len(labels)), labels)[0]

    def values_at(
        self, tokens: Tokens, places: Ints, labels: Ints
    ) -> tuple[dict[str, Values], Floats]:
        """The same for the tokens at `places`, and the chance of each one's lemma."""
        found = {name: Values(texts, self.ids[name], labels) for name, texts in self.fields.items()}
        if not self.lemmatizer:
            return found, np.ones(len(labels))
        lemmas, numbers, chances = self.lemmatizer.lemmas(tokens, places, labels)
        return found | {"lemma": Values(lemmas, string_ids(lemmas), numbers)}, chances

    def notes(self, text: TokenSequences, labels: Ints) -> list[str]:
        if not self.lemmatizer:
            return []
        lemmas = self.values(text, labels)["lemma"]
        reasons = self.lemmatizer.reasons(text.tokens, labels)
        pairs = zip(lemmas.numbers.tolist(), reasons, strict=True)
        return [f"Its lemma is {lemmas.texts[number]}, {reason}" for number, reason in pairs]

    def write(self, docs: Sequence[Doc], text: TokenSequences, labels: Ints) -> None:
        found = self.values(text, labels)
        for vocab in {doc.vocab for doc in docs} if "lemma" in found else ():
            for lemma in found["lemma"].texts:
                vocab.strings.add(lemma)
        if text.fused is not None:
            words = fused_words(docs)
            for name, (texts, _, numbers) in found.items():
                for word, number in zip(words, numbers[text.fused].tolist(), strict=True):
                    word[name] = "" if name == "morph" and texts[number] == "_" else texts[number]
        write_columns(docs, text.batch.bounds, *self._table(text, found))

    def columns(self, text: TokenSequences, labels: Ints) -> Columns:
        found = self.values(text, labels)
        strings: dict[int, str] = {}
        for texts, ids, _ in found.values():
            strings.update(zip(ids.tolist(), texts, strict=True))
        return Columns(*self._table(text, found), strings)

    def _table(self, text: TokenSequences, found: dict[str, Values]) -> tuple[list[int], Keys]:
        rows = text.batch.rows
        # A fused token takes the values of its first word.
        firsts: Any = slice(None)
        if text.fused is not None:
            firsts = np.diff(text.token_rows, prepend=-1) > 0
        table = np.empty((len(rows), len(found)), np.uint64)
        for column, (name, (_, ids, numbers)) in enumerate(found.items()):
            table[:, column] = rows[:, ORTH] if name == "lemma" else self.ids[name][-1]
            table[text.token_rows[firsts], column] = ids[numbers[firsts]]
        return [attrs.IDS[name.upper()] for name in found], table

    def predictions(self, text: TokenSequences, lattice: Lattice, labels: Ints) -> Predictions:
        return AnalysisPredictions(self, text, lattice, labels)


def keep_features(vocab: Vocab, morphs: Iterable[str]) -> None:
    for features in morphs:
        # spaCy's table of analyses outlives a memory zone, so their strings must too.
        pairs = [pair.partition("=") for pair in features.split("|")]
        pieces = [(name, f"{name}={value}") for name, _, own in pairs for value in own.split(",")]
        for text in (features, *(piece for own in pieces for piece in own)):
            vocab.strings.add(text, allow_transient=False)  # type: ignore[call-arg]
        vocab.morphology.add(features)


class AnalysisPredictions(Predictions):
    """A tag, features and a lemma at each token. Each sums the candidates that agree with it."""

    def __init__(
        self, writer: AnalysisWriter, text: TokenSequences, lattice: Lattice, labels: Ints
    ) -> None:
        trellis, self.text = lattice.as_trellis(), text
        chances, (bounds, offered, _) = trellis.expectations()[0], trellis.candidates
        owners = np.repeat(np.arange(len(labels)), np.diff(bounds))
        found, shares = writer.values_at(text.tokens, owners, offered)
        # The tag's confidence is the part of speech's where a corpus has only that.
        by_candidate = {
            name: (ids[numbers], chances * shares if name == "lemma" else chances)
            for name, (_, ids, numbers) in found.items()
            if name != "pos" or "tag" not in found
        }
        chosen = np.flatnonzero(offered == labels[owners])
        self.values = {name: ids[chosen] for name, (ids, _) in by_candidate.items()}
        sums = [
            np.bincount(owners, amounts * (ids == self.values[name][owners]), len(labels))
            for name, (ids, amounts) in by_candidate.items()
        ]
        self.probabilities = np.minimum(np.concatenate(sums), 1)

    def verdicts(self) -> tuple[Bools, Bools]:
        gold = np.concatenate([self.text.column(_COLUMNS[name]) for name in self.values])
        return gold != 0, gold == np.concatenate(list(self.values.values()))

    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        for name, own in zip(self.values, np.split(confidences, len(self.values)), strict=True):
            self.text.write_extension(docs, f"{'tag' if name == 'pos' else name}_confidence", own)
