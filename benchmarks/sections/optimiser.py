"""`CRF.fit` against CRFsuite on the very same problem, to the same objective."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import threads, timed
from benchmarks.peer_docs import labelled_sentences
from benchmarks.peers import TUTORIAL_SETTINGS, tutorial_features
from benchmarks.results import Row
from spacy_seqlab import CRF

# The longer search is made only if the shorter falls short.
_SEARCHES = (100, 400)


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("crf_tagger", "crf_ner")
    return [Job(f"CRF.fit, {case.data}", partial(_compare, bench, case)) for case in cases]


def _compare(bench: Bench, case: Case) -> Iterator[Row]:
    fitted = bench.trained(case.peer, case).result
    sentences, y = labelled_sentences(case.corpus.train, case.task)
    X = [tutorial_features(words) for words in sentences]
    work = f"CRF.fit, {case.data}: same dicts and objective, {len(fitted.crf.classes_)} labels"
    seconds: float | str = "not reached"
    if iterations := iterations_to_reach(fitted.objective, X, y):
        with threads(1):
            seconds = timed(lambda: _crf(iterations).fit(X, y)).seconds
        work += f", {iterations} iterations"
    yield Row(work, "seconds", seconds, case.peer.name, fitted.fit_seconds)


def iterations_to_reach(objective: float, X: Any, y: Any) -> int | None:
    for most in _SEARCHES:
        for iteration, point in enumerate(_crf(most).fit(X, y).curve_):
            if point["objective"] <= objective:
                return iteration
    return None


def _crf(iterations: int) -> CRF:
    return CRF(max_iterations=iterations, delta=0, epsilon=0, **TUTORIAL_SETTINGS)
