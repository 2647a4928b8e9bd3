"""Counting right and wrong answers. Plain lists in, nothing of spaCy."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypedDict


class Entity(NamedTuple):
    """A span of tokens, numbered through the whole corpus. `end` is the first token after it."""

    start: int
    end: int
    type: str


class Accuracy(TypedDict):
    """The share of some words that have the right tag. None if there are no words."""

    words: int
    accuracy: float | None


class MorphologyScores(TypedDict, total=False):
    """What only the scores of lemmas or of features have."""

    annotated: Accuracy  # on the words that have a gold lemma, if some lack one
    features: "EntityScores"  # with each feature as a type


class TagScores(MorphologyScores):
    """Accuracy on all words, and on those that training did and did not see."""

    all: Accuracy
    known: Accuracy
    unknown: Accuracy


class Matches(TypedDict):
    """How the predicted spans agree with the gold ones."""

    gold: int
    predicted: int
    correct: int
    precision: float
    recall: float
    f1: float


class EntityScores(TypedDict):
    """Matches over all spans, and for each type."""

    all: Matches
    types: dict[str, Matches]


def score_tags(gold: Sequence[str], predicted: Sequence[str], known: Sequence[bool]) -> TagScores:
    """Accuracy on the words that have a gold label, split by whether training saw the word."""
    hits: dict[bool, list[bool]] = {True: [], False: []}
    for label, guess, is_known in zip(gold, predicted, known, strict=True):
        if label:
            hits[is_known].append(label == guess)
    return {
        "all": _accuracy(hits[True] + hits[False]),
        "known": _accuracy(hits[True]),
        "unknown": _accuracy(hits[False]),
    }


def score_entities(gold: Iterable[Entity], predicted: Iterable[Entity]) -> EntityScores:
    """Strict matching: an entity is correct only with both boundaries and its type right."""
    wanted, found = set(gold), set(predicted)
    counts = [Counter(entity.type for entity in group) for group in (wanted, found, wanted & found)]
    types = sorted({entity.type for entity in wanted | found})
    return {
        "all": matches_of(*(count.total() for count in counts)),
        "types": {type_: matches_of(*(count[type_] for count in counts)) for type_ in types},
    }


def _accuracy(hits: Sequence[bool]) -> Accuracy:
    return {"words": len(hits), "accuracy": sum(hits) / len(hits) if hits else None}


def matches_of(gold: int, predicted: int, correct: int) -> Matches:
    return {
        "gold": gold,
        "predicted": predicted,
        "correct": correct,
        "precision": correct / max(predicted, 1),
        "recall": correct / max(gold, 1),
        "f1": 2 * correct / max(gold + predicted, 1),
    }
