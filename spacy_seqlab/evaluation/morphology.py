"""How features and lemmas are scored: by the rules of UD's scorer, and under spaCy's names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from spacy.tokens import Doc, Token

from spacy_seqlab.evaluation.scores import (
    Entity,
    EntityScores,
    Matches,
    TagScores,
    matches_of,
    score_entities,
    score_tags,
)
from spacy_seqlab.evaluation.tasks import TagTask

# As in CoNLL-U: a word has no features, or its lemma is not given.
BLANK = "_"
# Those that UD's scorer counts, as it has since the shared task of CoNLL 2018.
_UNIVERSAL = {
    *("Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"),
    *("Mood", "Number", "NumType", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"),
    *("Tense", "VerbForm", "Voice"),
}


@dataclass(frozen=True)
class FeaturesTask(TagTask):
    """All of a word's features, which are right only together."""

    name: str = "morph"

    def label(self, token: Token) -> str:
        return self._counted(str(token.morph)) if token.has_morph() else ""

    def fused_label(self, word: Mapping[str, str]) -> str:
        return self._counted(word["morph"]) if "morph" in word else ""

    def judged(self, guess: str, gold: str) -> str:
        return guess or BLANK

    def is_in(self, docs: Iterable[Doc]) -> bool:
        return _has_values(self, docs, "MORPH")

    def by_label(self, wanted: set[Entity], found: set[Entity]) -> dict[str, Matches]:
        return score_features(wanted, found)["types"]

    def score_guesses(
        self, gold: Sequence[str], guesses: Sequence[str], known: Sequence[bool]
    ) -> TagScores:
        wanted, found = (
            {Entity(at, at + 1, label) for at, label in enumerate(labels) if gold[at]}
            for labels in (gold, guesses)
        )
        return {**score_tags(gold, guesses, known), "features": score_features(wanted, found)}

    def _counted(self, features: str) -> str:
        return features or BLANK


@dataclass(frozen=True)
class UniversalFeaturesTask(FeaturesTask):
    """UD's UFeats, which passes over the features that are a language's own."""

    name: str = "ufeats"

    def by_label(self, wanted: set[Entity], found: set[Entity]) -> dict[str, Matches]:
        return {}

    def score_guesses(
        self, gold: Sequence[str], guesses: Sequence[str], known: Sequence[bool]
    ) -> TagScores:
        return score_tags(gold, guesses, known)

    def _counted(self, features: str) -> str:
        return _universal(features)


@dataclass(frozen=True)
class LemmaTask(TagTask):
    """UD's Lemmas, in which any guess is right at a word that has no gold lemma."""

    name: str = "lemma"

    def label(self, token: Token) -> str:
        return token.lemma_ or BLANK

    def fused_label(self, word: Mapping[str, str]) -> str:
        return word.get("lemma") or BLANK

    def judged(self, guess: str, gold: str) -> str:
        return BLANK if gold == BLANK else guess

    def is_in(self, docs: Iterable[Doc]) -> bool:
        return _has_values(self, docs, "LEMMA")

    def by_label(self, wanted: set[Entity], found: set[Entity]) -> dict[str, Matches]:
        return {}

    def score_guesses(
        self, gold: Sequence[str], guesses: Sequence[str], known: Sequence[bool]
    ) -> TagScores:
        scores = score_tags(gold, guesses, known)
        if BLANK in gold:
            annotated = ["" if lemma == BLANK else lemma for lemma in gold]
            scores["annotated"] = score_tags(annotated, guesses, known)["all"]
        return scores


MORPHOLOGY_TASKS = FeaturesTask(), UniversalFeaturesTask(), LemmaTask()


def features_of(label: str) -> dict[str, str]:
    """Each pair such as "Case=Nom", by its feature."""
    return {pair.partition("=")[0]: pair for pair in label.split("|") if pair not in ("", BLANK)}


def score_features(wanted: set[Entity], found: set[Entity]) -> EntityScores:
    """A feature at a time. As in spaCy's scorer, words with no gold features are left out."""
    bare = {answer.start for answer in wanted if answer.type == BLANK}
    pairs = [
        {
            answer._replace(type=pair)
            for answer in answers
            if answer.start not in bare
            for pair in features_of(answer.type).values()
        }
        for answers in (wanted, found)
    ]
    scores = score_entities(*pairs)
    totals: dict[str, list[tuple[int, int, int]]] = {}
    for pair, own in scores["types"].items():
        counts = own["gold"], own["predicted"], own["correct"]
        totals.setdefault(pair.partition("=")[0], []).append(counts)
    types = {name: matches_of(*map(sum, zip(*rows, strict=True))) for name, rows in totals.items()}
    return {"all": scores["all"], "types": types}


def spacy_scores(evaluation: Mapping[str, Any]) -> dict[str, Any]:
    """An evaluation's figures under spaCy's names, if it has features or lemmas."""
    if not evaluation.keys() & {"morph", "lemma"}:
        return {}
    named: dict[str, Any] = {}
    for task in ("tag", "pos", "morph", "lemma"):
        if task in evaluation:
            scores = evaluation[task]["pipeline"]
            named[f"{task}_acc"] = scores.get("annotated", scores["all"])["accuracy"]
    if "morph" in evaluation:
        features = evaluation["morph"]["pipeline"]["features"]
        named |= {f"morph_micro_{key}": share for key, share in _prf(features["all"]).items()}
        named["morph_per_feat"] = {name: _prf(own) for name, own in features["types"].items()}
    return named


def _prf(matches: Matches) -> dict[str, float]:
    return {"p": matches["precision"], "r": matches["recall"], "f": matches["f1"]}


def _has_values(task: TagTask, docs: Iterable[Doc], attribute: str) -> bool:
    annotated = (doc for doc in docs if doc.has_annotation(attribute))
    return any(set(task.labels([doc])) - {"", BLANK} for doc in annotated)


@lru_cache(maxsize=4096)
def _universal(label: str) -> str:
    pairs = (pair for name, pair in features_of(label).items() if name in _UNIVERSAL)
    return "|".join(sorted(pairs)) or BLANK
