"""Training, timing and scoring one system on one corpus."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from statistics import median
from time import perf_counter
from typing import Any, TypeVar
from unittest.mock import patch

import spacy
from spacy.tokens import Doc

from benchmarks.corpora import Corpus
from benchmarks.system import System
from spacy_seqlab.evaluation.tasks import Task
from spacy_seqlab.pipeline.corpus import without_labels

Result = TypeVar("Result")

_WARM_UP_DOCS = 20


@dataclass(frozen=True)
class Measurement:
    scores: Any
    training_seconds: float
    words_a_second: float


def measure(system: System, corpus: Corpus, task: Task, repeats: int) -> Measurement:
    print(f"{corpus.name}, {task.name}: {system.name}", file=sys.stderr)
    # Standard output is for the tables alone.
    with redirect_stdout(sys.stderr):
        _warm_up(system, corpus, task)
        trained, training_seconds = timed(system.prepare(corpus, task))
        runs = [_tag(system, trained, corpus, task) for _ in range(repeats)]
    return Measurement(
        scores=task.score(corpus.test, runs[0][0], corpus.known),
        training_seconds=training_seconds,
        words_a_second=sum(map(len, corpus.test)) / median(seconds for _, seconds in runs),
    )


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    # Frozen, the corpora that the benchmark holds add nothing to a system's garbage collection.
    gc.collect()
    gc.freeze()
    try:
        start = perf_counter()
        return work(), perf_counter() - start
    finally:
        gc.unfreeze()


def _warm_up(system: System, corpus: Corpus, task: Task) -> None:
    """Compile or load the kernels, on a few training Docs and a model that is thrown away."""
    few = replace(corpus)
    few.train = few.test = corpus.train[:: max(1, len(corpus.train) // _WARM_UP_DOCS)]
    _tag(system, system.prepare(few, task)(), few, task)


def _tag(system: System, trained: Any, corpus: Corpus, task: Task) -> tuple[list[Doc], float]:
    """Time one thread of a freshly loaded model, whose caches hold none of the test text."""
    nlp = spacy.blank(corpus.lang)
    annotate = system.load(trained, task, nlp)
    # Some models finish loading at their first call.
    annotate([Doc(nlp.vocab, ["."])])
    docs = [without_labels(doc, nlp.vocab) for doc in corpus.test]
    with patch.dict(os.environ, SEQLAB_THREADS="1"):
        _, seconds = timed(lambda: annotate(docs))
    return docs, seconds
