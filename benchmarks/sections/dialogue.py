"""Dialogue acts on Map Task, against sklearn-crfsuite with the same features."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

import sklearn_crfsuite
import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import race
from benchmarks.peers import SklearnCrfsuite
from benchmarks.results import Row
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.components.dialogue.features import utterance_features

_NAME = "sentence_tagger, Map Task"
_PEER = f"{SklearnCrfsuite().name}, our features"


def jobs(bench: Bench) -> list[Job]:
    """The corpus is looked for beside the other public ones."""
    other = bench.cases[0].corpus
    home = other.train_path.parent.parent / "maptask"
    corpus = Corpus("Map Task", "en", home / "train.txt", home / "test.txt", other.most_docs)
    return [Job(_NAME, partial(compare, corpus))] if home.is_dir() else []


def compare(corpus: Corpus) -> Iterator[Row]:
    _train(corpus.train[:1])  # compiles or loads the kernels off the clock
    ours, peer = race([partial(partial, train, corpus.train) for train in (_train, _train_peer)], 1)
    docs = ours.result.pipe(_unlabelled(doc, ours.result) for doc in corpus.test)
    accuracy = _accuracy(list(map(_acts, docs)), corpus.test)
    peers = _accuracy(peer.result.predict(list(map(_features, corpus.test))), corpus.test)
    yield Row(f"{_NAME}: accuracy", "share", accuracy, _PEER, peers)
    yield Row(f"{_NAME}: training", "seconds", ours.seconds, _PEER, peer.seconds)


def _train(docs: Sequence[Doc]) -> Language:
    nlp = spacy.blank("en")
    component: Any = nlp.add_pipe("sentence_tagger")
    component.initialize(lambda: [Example(_unlabelled(doc, nlp), doc) for doc in docs])
    return nlp


def _train_peer(docs: Sequence[Doc]) -> Any:
    crf = sklearn_crfsuite.CRF(c2=4.0, max_iterations=100, all_possible_transitions=True)
    return crf.fit(list(map(_features, docs)), list(map(_acts, docs)))


def _unlabelled(doc: Doc, nlp: Language) -> Doc:
    return without_labels(doc, nlp.vocab, ["speakers"])


def _features(doc: Doc) -> list[dict[str, float]]:
    turns = doc.spans["speakers"]
    words = [[token.lower_ for token in turn] for turn in turns]
    return utterance_features(words, [turn.label_ for turn in turns])


def _acts(doc: Doc) -> list[str]:
    return [span.label_ for span in doc.spans["acts"]]


def _accuracy(guesses: Sequence[Sequence[str]], docs: Sequence[Doc]) -> float:
    gold = list(chain.from_iterable(map(_acts, docs)))
    pairs = zip(chain.from_iterable(guesses), gold, strict=True)
    return sum(guess == act for guess, act in pairs) / len(gold)
