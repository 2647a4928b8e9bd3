"""What a pipeline can be scored on, and how each kind of label is read from Docs.

Labels come as one flat list for a whole corpus, in which "" marks a missing label.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from spacy.tokens import Doc, Span, Token

from spacy_seqlab.evaluation.scores import (
    Entity,
    EntityScores,
    Matches,
    TagScores,
    score_entities,
    score_tags,
)
from spacy_seqlab.schemes import OUTSIDE


@dataclass(frozen=True)
class TagTask:
    """One label a word. The name is the token's attribute, such as "tag" or "pos"."""

    name: str

    def label(self, token: Token) -> str:
        return str(getattr(token, f"{self.name}_"))

    def fused_label(self, word: Mapping[str, str]) -> str:
        """That of one word of a fused token."""
        return word.get(self.name, "")

    def judged(self, guess: str, gold: str) -> str:
        """What a guess counts as, at a word with this gold label."""
        return guess

    def labels(self, docs: Iterable[Doc]) -> list[str]:
        return ["" if token.is_space else self.label(token) for doc in docs for token in doc]

    def is_in(self, docs: Iterable[Doc]) -> bool:
        return any(any(self.labels([doc])) for doc in docs)

    def answers(self, docs: Sequence[Doc]) -> Iterator[Entity]:
        """A tag counts as an entity of one token."""
        return _one_a_token(self.labels(docs))

    def by_label(self, wanted: set[Entity], found: set[Entity]) -> dict[str, Matches]:
        return score_entities(wanted, found)["types"]

    def score(
        self, gold: Sequence[Doc], predicted: Sequence[Doc], known: Sequence[bool]
    ) -> TagScores:
        return self.score_labels(gold, self.labels(predicted), known)

    def score_labels(
        self, gold: Sequence[Doc], predicted: Sequence[str], known: Sequence[bool]
    ) -> TagScores:
        wanted = self.labels(gold)
        return self.score_guesses(wanted, list(map(self.judged, predicted, wanted)), known)

    def score_guesses(
        self, gold: Sequence[str], guesses: Sequence[str], known: Sequence[bool]
    ) -> TagScores:
        return score_tags(gold, guesses, known)


@dataclass(frozen=True)
class EntityTask:
    """The spans of `doc.ents`, or of `doc.spans[spans_key]`."""

    spans_key: str | None = None

    @property
    def name(self) -> str:
        return "entities" if self.spans_key is None else f"spans.{self.spans_key}"

    def labels(self, docs: Iterable[Doc]) -> list[str]:
        return [label for doc in docs for label in self._bio_labels(doc)]

    def is_in(self, docs: Iterable[Doc]) -> bool:
        return any(any(self._labelled(doc)) for doc in docs)

    def score(
        self, gold: Sequence[Doc], predicted: Sequence[Doc], known: Sequence[bool]
    ) -> EntityScores:
        return self._score(gold, self.answers(predicted))

    def score_labels(
        self, gold: Sequence[Doc], predicted: Sequence[str], known: Sequence[bool]
    ) -> EntityScores:
        starts = [token.i == 0 or bool(token.is_sent_start) for doc in gold for token in doc]
        return self._score(gold, _read_bio(predicted, starts))

    def _score(self, gold: Sequence[Doc], predicted: Iterable[Entity]) -> EntityScores:
        # As in spaCy's scorer, a guess that touches an unlabelled token is neither right nor wrong.
        labelled = [flag for doc in gold for flag in self._labelled(doc)]
        judged = (entity for entity in predicted if all(labelled[entity.start : entity.end]))
        return score_entities(self.answers(gold), judged)

    def by_label(self, wanted: set[Entity], found: set[Entity]) -> dict[str, Matches]:
        return score_entities(wanted, found)["types"]

    def spans(self, doc: Doc) -> Iterable[Span]:
        return doc.ents if self.spans_key is None else doc.spans.get(self.spans_key, ())

    def _labelled(self, doc: Doc) -> list[bool]:
        if self.spans_key is None:
            return [token.ent_iob != 0 for token in doc]
        return [self.spans_key in doc.spans] * len(doc)

    def answers(self, docs: Sequence[Doc]) -> Iterator[Entity]:
        for offset, doc in zip(accumulate(map(len, docs), initial=0), docs, strict=False):
            for span in self.spans(doc):
                yield Entity(offset + span.start, offset + span.end, span.label_)

    def _bio_labels(self, doc: Doc) -> list[str]:
        labels = [OUTSIDE if flag else "" for flag in self._labelled(doc)]
        # Of spans that overlap, the longest is written last.
        for span in sorted(self.spans(doc), key=len):
            for index in range(span.start, span.end):
                labels[index] = f"{'B' if index == span.start else 'I'}-{span.label_}"
        return labels


ScoredTask = TagTask | EntityTask


def judged_answers(
    task: ScoredTask, gold: Sequence[Doc], predicted: Sequence[Doc]
) -> tuple[set[Entity], set[Entity]]:
    """The gold answers, and the predicted ones that touch no unlabelled token."""
    labels = task.labels(gold)
    if isinstance(task, TagTask):
        guesses = _one_a_token(map(task.judged, task.labels(predicted), labels))
    else:
        guesses = task.answers(predicted)
    found = {answer for answer in guesses if all(labels[slice(*answer[:2])])}
    return set(task.answers(gold)), found


def _one_a_token(labels: Iterable[str]) -> Iterator[Entity]:
    return (Entity(at, at + 1, label) for at, label in enumerate(labels) if label)


def _read_bio(labels: Sequence[str], sentence_starts: Sequence[bool]) -> list[Entity]:
    """Entities from labels chosen word by word. An `I` that continues nothing opens an entity."""
    entities: list[Entity] = []
    for index, label in enumerate(labels):
        prefix, _, type_ = label.partition("-")
        if prefix == "I" and not sentence_starts[index] and labels[index - 1][2:] == type_:
            entities[-1] = entities[-1]._replace(end=index + 1)
        elif type_:
            entities.append(Entity(index, index + 1, type_))
    return entities
