"""Semantic roles: a sentence is labelled once for each of its predicates.

One more sequence a sentence says which words are predicates. It shares no feature and no label
with the others, so one model learns both.
"""

import sys
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

from spacy.pipeline import Sentencizer
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_seqlab import schemes
from spacy_seqlab.annotations.batch import POS, TAG, Batch
from spacy_seqlab.annotations.feature_sequences import DocSequence, DocSequences, Features, Labelled
from spacy_seqlab.annotations.sentences import SequenceEnds, split_sentences
from spacy_seqlab.components.feature_task import FeatureTask
from spacy_seqlab.components.roles.features import Clause
from spacy_seqlab.components.roles.groups import arguments_of, predicates_of, roles_key, score_roles
from spacy_seqlab.components.task import Trained
from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.templates import TemplatedSequence
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.models.decoding import best_labels
from spacy_seqlab.models.linear.model import LinearModel

_PREDICATE, _NO_PREDICATE = "predicate", "no predicate"
_FOUND_LABEL = "V"
_ENDERS = string_ids(Sentencizer.default_punct_chars)
# In words from the predicate. Without a limit, time would grow with a sentence's length squared.
_REACH = 60


class _TaggedSentence(NamedTuple):
    """The words of a sentence, with what their features are made from."""

    positions: list[int]  # of its words in the Doc, which may also have whitespace
    clause: Clause

    def reaches(
        self, predicates: Sequence[int]
    ) -> Iterator[tuple[int, slice, Callable[[], TemplatedSequence]]]:
        """Each predicate that is in this sentence, with its reach and the features there."""
        first, last = self.positions[0], self.positions[-1]
        for predicate in predicates[
            bisect_left(predicates, first) : bisect_left(predicates, last + 1)
        ]:
            at = bisect_left(self.positions, predicate)
            reach = range(max(0, at - _REACH), min(len(self.positions), at + _REACH + 1))
            features = partial(self.clause.role_features, at, reach)
            yield predicate, slice(reach.start, reach.stop), features


@dataclass
class RoleTask(FeatureTask):
    """The positions are the words around a predicate, and the labels spell its arguments."""

    predicates_key: str

    kind, scheme, reads_tags = "semantic roles", schemes.BIO, True

    def recipe(self) -> tuple[str, dict[str, Any]]:
        return "role_labeller", asdict(self)

    def read(self, docs: Sequence[Doc], trained: Trained) -> DocSequences:
        read = DocSequences([])
        for number, doc in enumerate(docs):
            sentences = _sentences(doc, Batch.of([doc]))
            predicates = predicates_of(doc, self.predicates_key)
            if self.predicates_key not in doc.spans:
                predicates = _find_predicates(sentences, trained.model)
                found = [schemes.Span(at, at + 1, _FOUND_LABEL) for at in predicates]
                read.found[number, self.predicates_key] = found
            for sentence in sentences:
                words = [(at, at + 1) for at in sentence.positions]
                for predicate, reach, features in sentence.reaches(predicates):
                    group = number, roles_key(predicate)
                    read.sequences.append(DocSequence(group, words[reach], features))
        return read

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        return score_roles(examples, self.predicates_key)

    def where_labels_go(self) -> str:
        return (
            f"Put the predicates in doc.spans[{self.predicates_key!r}], and the arguments of the "
            'one at token i in doc.spans[f"roles_{i}"].'
        )

    def labelled(self, example: Example) -> Iterator[Labelled]:
        doc = example.reference
        if self.predicates_key not in doc.spans:
            return
        predicates = predicates_of(doc, self.predicates_key)
        arguments = {predicate: arguments_of(doc, predicate) for predicate in predicates}
        for sentence in _sentences(doc, self._tagged(example)):
            marks = [_PREDICATE if at in arguments else _NO_PREDICATE for at in sentence.positions]
            yield _named(sentence.clause.predicate_features()), marks
            for predicate, reach, features in sentence.reaches(predicates):
                positions = sentence.positions[reach]
                yield _named(features()), self._spelled(arguments[predicate], positions)

    def _tagged(self, example: Example) -> Batch:
        """The reference's words, with the tags that they would come with when the pipeline runs."""
        batch, own = Batch.of([example.reference]), Batch.of([example.predicted])
        tags = own.rows[:, TAG : POS + 1]
        words, own_words = ([token.orth for token in doc] for doc in (example.y, example.x))
        if tags.any() and words == own_words:
            batch.rows[:, TAG : POS + 1] = tags
            return batch.with_strings(own.strings)
        return self.add_tags(batch) if words and self.add_tags else batch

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
                "Some arguments are outside their predicate's sentence, or over "
                f"{_REACH} words from it, and are not learned.",
                stacklevel=1,
            )
        return schemes.BIO.spell(reached, len(positions))


def _find_predicates(sentences: list[_TaggedSentence], model: LinearModel) -> list[int]:
    lattice = model.feature_lattice([[each.clause.predicate_features() for each in sentences]])
    positions = chain.from_iterable(sentence.positions for sentence in sentences)
    labels, marks = model.classes_, best_labels(lattice).tolist()
    return [at for at, mark in zip(positions, marks, strict=True) if labels[mark] == _PREDICATE]


def _sentences(doc: Doc, batch: Batch) -> list[_TaggedSentence]:
    text = split_sentences(batch, SequenceEnds(_ENDERS))
    tokens, positions = text.tokens, text.token_rows.tolist()
    require(
        tokens.tags.any() or not positions,
        f"the Doc that starts {doc[:8].text!r} has no parts of speech. Put a tagger such as "
        "hmm_tagger before this component, or set token.tag or token.pos.",
    )
    words, tags = tokens.texts(tokens.words), tokens.texts(tokens.tags)
    return [
        _TaggedSentence(positions[start:end], Clause(words[start:end], tags[start:end]))
        for start, end in pairwise(tokens.bounds.tolist())
    ]


def _named(sequence: TemplatedSequence) -> Features:
    """Interned, since a corpus repeats most names many times."""
    return [dict.fromkeys(map(sys.intern, names), 1.0) for names in sequence]
