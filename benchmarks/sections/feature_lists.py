"""`CRF.predict` and `predict_single` on features that are spelled out, against python-crfsuite."""

import marshal
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import sklearn_crfsuite

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Work, race
from benchmarks.peer_docs import Sentences, labelled_sentences
from benchmarks.peers import TUTORIAL_SETTINGS, tutorial_features
from benchmarks.results import Row
from spacy_seqlab import CRF

_PEER = "python-crfsuite"
_SHORT = 15  # tokens
# Only labelling is timed, so training is brief.
_TRAINING_SENTENCES, _ITERATIONS = 2000, 30

Describe = Callable[[list[str]], list[Any]]


def name_lists(words: list[str]) -> list[list[str]]:
    """As python-crfsuite's own example writes them."""
    return [[f"{key}={value}" for key, value in row.items()] for row in tutorial_features(words)]


def nested_dicts(words: list[str]) -> list[dict[str, Any]]:
    """As address parsers write them: a token's own features, and a copy of its neighbours'."""
    own = [
        {
            "word": word.lower(),
            "suffix": word[-3:],
            "length": f"w:{len(word)}",
            "digits": word.isdigit() and "all",
            "title": word.istitle(),
            "upper": word.isupper(),
            "abbreviation": word.endswith("."),
        }
        for word in words
    ]
    rows: list[dict[str, Any]] = [row.copy() for row in own]
    for left, right in pairwise(range(len(words))):
        rows[left]["next"], rows[right]["previous"] = own[right].copy(), own[left].copy()
    rows[0]["start"] = rows[-1]["end"] = True
    return rows


FORMS: dict[str, Describe] = {
    "flat dicts": tutorial_features,
    "lists of names": name_lists,
    "nested dicts": nested_dicts,
}


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("crf_tagger", "crf_ner")
    return [Job(f"CRF.predict, {case.data}", partial(_compare, bench, case)) for case in cases]


def _compare(bench: Bench, case: Case) -> Iterator[Row]:
    train, labels = labelled_sentences(case.corpus.train, case.task)
    test, _ = labelled_sentences(case.corpus.test, case.task)
    some = slice(_TRAINING_SENTENCES)
    for form in FORMS:
        yield from compare(case.data, form, train[some], labels[some], test, bench.repeats)


def compare(
    data: str, form: str, train: Sentences, labels: Sentences, test: Sentences, repeats: int
) -> Iterator[Row]:
    describe = FORMS[form]
    X = list(map(describe, train))
    crf = CRF(max_iterations=_ITERATIONS, **TUTORIAL_SETTINGS).fit(X, labels)
    peer = sklearn_crfsuite.CRF(max_iterations=_ITERATIONS, **TUTORIAL_SETTINGS).fit(X, labels)
    tag = peer.tagger_.tag  # without sklearn-crfsuite's wrapper
    crf.predict(X[:1]), crf.predict_single(X[0])

    def on_fresh_features(label: Callable[[Any], Any], sentences: Sentences) -> Work:
        return partial(label, list(map(describe, sentences)))

    short = [words for words in test if len(words) <= _SHORT]
    for work, ours, sentences in [
        ("CRF.predict", crf.predict, test),
        (f"CRF.predict_single, up to {_SHORT} tokens", _in_turn(crf.predict_single), short),
    ]:
        if words := sum(map(len, sentences)):
            contenders = ours, _in_turn(tag), _in_turn(_serialise)
            runs = race([partial(on_fresh_features, c, sentences) for c in contenders], repeats)
            rate, peer_rate, most = (words / run.seconds for run in runs)
            name = f"{work}, {data}, {form}"
            yield Row(name, "words/s", rate, _PEER, peer_rate)
            yield Row(f"{name}: its limit, only reading them", "words/s", most, _PEER, peer_rate)


def _in_turn(label: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return lambda sequences: list(map(label, sequences))


def _serialise(features: list[Any]) -> int:
    """The pass over Python's objects that comes before any scoring."""
    return len(marshal.dumps(features, 2))
