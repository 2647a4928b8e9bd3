"""Semantic roles: a sentence is labelled once for each of its predicates.

One more sequence a sentence says which words are predicates. It shares no feature and no label
with the others, so one model learns both.
"""

import sys
import warnings
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import minibatch

from spacy_seqlab import schemes
from spacy_seqlab.annotations.batch import POS, TAG, Batch
from spacy_seqlab.annotations.sentences import split_sentences
from spacy_seqlab.components.listed import ListedComponent
from spacy_seqlab.components.listed_learner import Features, Labelled
from spacy_seqlab.components.roles.features import Clause, Row
from spacy_seqlab.components.roles.groups import arguments_of, predicates_of, roles_key, score_roles
from spacy_seqlab.components.training.earlier_tags import with_earlier_tags
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.models.linear.model import LinearModel

_PREDICATE, _NO_PREDICATE = "predicate", "no predicate"
_FOUND_LABEL = "V"
_ENDERS = string_ids(Sentencizer.default_punct_chars)
# In words from the predicate. Without a limit, time would grow with a sentence's length squared.
_REACH = 60
_SEQUENCES_AT_ONCE = 256


class _Sentence(NamedTuple):
    doc: Doc
    positions: list[int]  # of its words in the Doc, which may also have whitespace
    clause: Clause

    def reaches(self, predicates: Sequence[int]) -> Iterator[tuple[int, list[int], Features]]:
        """Each predicate that is in this sentence, with the words in reach and their features."""
        first, last = self.positions[0], self.positions[-1]
        for predicate in predicates[
            bisect_left(predicates, first) : bisect_left(predicates, last + 1)
        ]:
            at = bisect_left(self.positions, predicate)
            reach = range(max(0, at - _REACH), min(len(self.positions), at + _REACH + 1))
            features = _named(self.clause.role_features(at, reach))
            yield predicate, self.positions[reach.start : reach.stop], features


class RoleLabeller(ListedComponent):
    kind = "semantic roles"

    def __init__(self, nlp: Language, name: str, model: Any, predicates_key: str) -> None:
        super().__init__(nlp, name, model)
        self.predicates_key, self._nlp = predicates_key, nlp

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({label[2:] for label in super().labels if label[1:2] == "-"}))

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        with self._named_errors():
            return score_roles(examples, self.predicates_key)

    def _recipe(self) -> tuple[str, dict[str, Any]]:
        return "role_labeller", {"model": self._template, "predicates_key": self.predicates_key}

    @property
    def _pipeline(self) -> Language:
        return self._nlp

    def _move_to(self, nlp: Language) -> None:
        self._nlp = nlp

    def _where_labels_go(self) -> str:
        return (
            f"Put the predicates in doc.spans[{self.predicates_key!r}], and the arguments of the "
            'one at token i in doc.spans[f"roles_{i}"].'
        )

    def _sequences(self, example: Example) -> Iterator[Labelled]:
        doc = example.reference
        if self.predicates_key not in doc.spans:
            return
        predicates = predicates_of(doc, self.predicates_key)
        arguments = {predicate: arguments_of(doc, predicate) for predicate in predicates}
        for sentence in _sentences(doc, self._tagged(example)):
            marks = [_PREDICATE if at in arguments else _NO_PREDICATE for at in sentence.positions]
            yield _named(sentence.clause.predicate_features()), marks
            for predicate, positions, features in sentence.reaches(predicates):
                yield features, self._spelled(arguments[predicate], positions)

    def _tagged(self, example: Example) -> Batch:
        """The reference's words, with the tags that they would come with when the pipeline runs."""
        batch, own = Batch.of([example.reference]), Batch.of([example.predicted])
        tags = own.rows[:, TAG : POS + 1]
        words, own_words = ([token.orth for token in doc] for doc in (example.y, example.x))
        if tags.any() and words == own_words:
            batch.rows[:, TAG : POS + 1] = tags
            return batch.with_strings(own.strings)
        return with_earlier_tags(batch, self._nlp, self) if words else batch

    def _spelled(self, arguments: list[Span], positions: list[int]) -> list[str]:
        spans = [
            schemes.Span(
                bisect_left(positions, span.start), bisect_left(positions, span.end), span.label_
            )
            for span in arguments
        ]
        reached = [span for span in spans if span.start < span.end]
        if len(reached) < len(spans):
            warnings.warn(
                f"{self.name}: some arguments are outside their predicate's sentence, or over "
                f"{_REACH} words from it, and are not learned.",
                stacklevel=1,
            )
        return schemes.BIO.spell(reached, len(positions))

    def _label(self, docs: Sequence[Doc], model: LinearModel) -> None:
        sentences = {doc: _sentences(doc, Batch.of([doc])) for doc in docs}
        for doc in docs:
            if self.predicates_key not in doc.spans:
                doc.spans[self.predicates_key] = _find_predicates(sentences[doc], model)
        predicates = {doc: predicates_of(doc, self.predicates_key) for doc in docs}
        reaches = (
            (doc, *reach)
            for doc in docs
            for sentence in sentences[doc]
            for reach in sentence.reaches(predicates[doc])
        )
        for batch in minibatch(reaches, _SEQUENCES_AT_ONCE):
            guesses = model.predict(features for *_, features in batch)
            for (doc, predicate, positions, _), labels in zip(batch, guesses, strict=True):
                doc.spans[roles_key(predicate)] = [
                    Span(doc, positions[start], positions[end - 1] + 1, role)
                    for start, end, role in schemes.BIO.read(labels)
                    if role  # which the labels for finding predicates lack
                ]


def _find_predicates(sentences: list[_Sentence], model: LinearModel) -> list[Span]:
    marks = model.predict(_named(sentence.clause.predicate_features()) for sentence in sentences)
    return [
        Span(sentence.doc, at, at + 1, _FOUND_LABEL)
        for sentence, labels in zip(sentences, marks, strict=True)
        for at, label in zip(sentence.positions, labels, strict=True)
        if label == _PREDICATE
    ]


def _sentences(doc: Doc, batch: Batch) -> list[_Sentence]:
    text = split_sentences(batch, _ENDERS)
    tokens, positions = text.tokens, text.positions.tolist()
    require(
        tokens.tags.any() or not positions,
        f"the Doc that starts {doc[:8].text!r} has no parts of speech. Put a tagger such as "
        "hmm_tagger before this component, or set token.tag or token.pos.",
    )
    words, tags = tokens.texts(tokens.words), tokens.texts(tokens.tags)
    return [
        _Sentence(doc, positions[start:end], Clause(words[start:end], tags[start:end]))
        for start, end in pairwise(tokens.bounds.tolist())
    ]


def _named(rows: list[Row]) -> Features:
    """Interned, since a corpus repeats most names many times."""
    return [dict.fromkeys(map(sys.intern, map("=".join, row.items())), 1.0) for row in rows]
