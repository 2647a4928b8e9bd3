"""The libraries that our users would otherwise choose."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from time import perf_counter
from typing import Any, NamedTuple

import sklearn_crfsuite
from nltk.tag.tnt import TnT
from spacy.language import Language

from benchmarks.corpora import Corpus
from benchmarks.peer_docs import Sentences, annotator, labelled_sentences
from benchmarks.system import Annotate
from spacy_seqlab.evaluation.tasks import ScoredTask

TUTORIAL_SETTINGS: dict[str, Any] = {"c1": 0.1, "c2": 0.1, "all_possible_transitions": True}


@dataclass(frozen=True)
class NltkTnT:
    """NLTK's trigram HMM, with its suffix model for unknown words and capitalised states."""

    name: str = "NLTK TnT"

    def prepare(self, corpus: Corpus, task: ScoredTask) -> Callable[[], Any]:
        sentences = zip(*labelled_sentences(corpus.train, task), strict=True)
        tagged = [list(zip(words, tags, strict=True)) for words, tags in sentences]

        def train() -> TnT:
            tagger = TnT(C=True)
            tagger.train(tagged)
            return tagger

        return train

    def load(self, trained: Any, task: ScoredTask, nlp: Language) -> Annotate:
        tagger = fresh_copy(trained)

        def predict(sentences: Sentences) -> Sentences:
            return [[tag for _, tag in tagger.tag(words)] for words in sentences]

        return annotator(predict, task)

    def size(self, trained: Any) -> int:
        return len(pickle.dumps(trained))


class FittedCrfsuite(NamedTuple):
    crf: Any
    fit_seconds: float  # without building the features
    objective: float


@dataclass(frozen=True)
class SklearnCrfsuite:
    """CRFsuite with the settings of sklearn-crfsuite's tutorial, and its features of words."""

    name: str = "sklearn-crfsuite"

    def prepare(self, corpus: Corpus, task: ScoredTask) -> Callable[[], Any]:
        sentences, labels = labelled_sentences(corpus.train, task)
        crf = sklearn_crfsuite.CRF(max_iterations=100, **TUTORIAL_SETTINGS)

        def train() -> FittedCrfsuite:
            features = [tutorial_features(words) for words in sentences]
            start = perf_counter()
            crf.fit(features, labels)
            seconds = perf_counter() - start
            return FittedCrfsuite(crf, seconds, crf.training_log_.last_iteration["loss"])

        return train

    def load(self, trained: Any, task: ScoredTask, nlp: Language) -> Annotate:
        crf = fresh_copy(trained.crf)

        def predict(sentences: Sentences) -> Sentences:
            return [crf.predict_single(tutorial_features(words)) for words in sentences]

        return annotator(predict, task)

    def size(self, trained: Any) -> int:
        return trained.crf.size_


def tutorial_features(words: list[str]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        {
            "bias": 1.0,
            "lower": word.lower(),
            "suffix3": word[-3:],
            "suffix2": word[-2:],
            "upper": word.isupper(),
            "title": word.istitle(),
            "digit": word.isdigit(),
        }
        for word in words
    ]
    for left, right in pairwise(rows):
        right["-1:lower"], left["+1:lower"] = left["lower"], right["lower"]
        right["-1:title"], left["+1:title"] = left["title"], right["title"]
        right["-1:upper"], left["+1:upper"] = left["upper"], right["upper"]
    rows[0]["first"] = rows[-1]["last"] = True
    return rows


def fresh_copy(model: Any) -> Any:
    return pickle.loads(pickle.dumps(model))
