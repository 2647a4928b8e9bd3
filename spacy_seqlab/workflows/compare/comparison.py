"""Training several models on one corpus, and measuring each in the same way."""

import io
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr, suppress
from itertools import islice
from time import perf_counter
from typing import TypedDict

from numba.core.event import install_recorder
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.components.component import Labeller
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.evaluation.bootstrap import bootstrap, sentence_counts
from spacy_seqlab.evaluation.tables import markdown_table, percent
from spacy_seqlab.evaluation.tasks import EntityTask, TagTask, Task
from spacy_seqlab.workflows.compare.candidates import untrained

# In the order that they are detected.
_TASKS: dict[str, Task] = {"entities": EntityTask(), "tag": TagTask("tag"), "pos": TagTask("pos")}
_REHEARSAL_DOCS = 3
_PASSES = 3


class Result(TypedDict):
    score: float
    interval: list[float]
    training_seconds: float
    words_per_second: float
    bytes: int


class Comparison(TypedDict):
    task: str
    measure: str
    models: dict[str, Result]


def choose_task(name: str, train: Sequence[Doc], test: Sequence[Doc]) -> Task:
    """The task of that name or, for "", the first that both corpora are labelled for."""
    require(name in ("", *_TASKS), f"--task is {name!r}. Give one of {', '.join(_TASKS)}.")
    found = [
        [key for key, task in _TASKS.items() if any(_teaches(task, doc) for doc in docs)]
        for docs in (train, test)
    ]
    shared = [key for key in found[0] if key in found[1] and name in ("", key)]
    in_train, in_test = (", ".join(keys) or "no labels" for keys in found)
    require(
        shared,
        f"Nothing to compare{name and f' for --task {name}'}: the training corpus has {in_train}, "
        f"and the test corpus has {in_test}. Both need the task's labels.",
    )
    return _TASKS[shared[0]]


def compare(
    names: Sequence[str], task: Task, train: Sequence[Doc], test: Sequence[Doc]
) -> Comparison:
    """The corpora share one vocabulary, which gives the language."""
    vocab = train[0].vocab
    examples = [Example(without_labels(doc, vocab), doc) for doc in train]
    few = list(islice((e for e in examples if _teaches(task, e.reference)), _REHEARSAL_DOCS))
    # All are built first, so that a faulty config shows before any training.
    pipelines = {name: untrained(name, task, vocab) for name in names}
    results = {}
    for number, name in enumerate(names, 1):
        print(f"Model {number} of {len(names)}: {name}", file=sys.stderr)
        nlp = pipelines.pop(name)
        _rehearse(nlp, few)
        with install_recorder("numba:compile") as compiled:
            seconds = _train(nlp, examples)
        if compiled.buffer:
            # The whole corpus needed a kernel that the rehearsal did not.
            seconds = _train(nlp, examples)
        results[name] = _measure(name, nlp, task, test, seconds)
    measure = "accuracy" if isinstance(task, TagTask) else "f1"
    return {"task": task.name, "measure": measure, "models": results}


def format_comparison(comparison: Comparison) -> str:
    title = f"{comparison['measure'].capitalize()} ({comparison['task']})"
    rows = [["Model", title, "95% interval", "Training (s)", "Words/s", "Size (MB)"]]
    rows += [
        [
            name,
            percent(result["score"]),
            " to ".join(map(percent, result["interval"])),
            f"{result['training_seconds']:.2f}",
            f"{float(format(result['words_per_second'], '.3g')):,.0f}",
            f"{result['bytes'] / 1e6:.2f}",
        ]
        for name, result in comparison["models"].items()
    ]
    return markdown_table(rows)


def _teaches(task: Task, doc: Doc) -> bool:
    return doc.has_annotation(task.name.upper()) if isinstance(task, TagTask) else bool(doc.ents)


def _rehearse(nlp: Language, examples: Sequence[Example]) -> None:
    """Loads or compiles the kernels off the clock. A real fault shows again on the whole corpus."""
    with redirect_stderr(io.StringIO()), warnings.catch_warnings(), suppress(SeqlabError):
        warnings.simplefilter("ignore")
        _train(nlp, examples)


def _train(nlp: Language, examples: Sequence[Example]) -> float:
    start = perf_counter()
    nlp.initialize(lambda: examples)
    return perf_counter() - start


def _measure(name: str, nlp: Language, task: Task, test: Sequence[Doc], seconds: float) -> Result:
    passes = []
    for _ in range(_PASSES):
        bare = [without_labels(doc, nlp.vocab) for doc in test]
        start = perf_counter()
        predicted = list(nlp.pipe(bare))
        passes.append(perf_counter() - start)
    require(
        task.is_in(predicted) and list(map(len, predicted)) == list(map(len, test)),
        f"{name}: the pipeline does not predict {task.name} for the corpus's own tokens. "
        "Choose another config, or another --task.",
    )
    score, *interval = bootstrap(sentence_counts(task, test, predicted))
    saved = (pipe.to_bytes() for _, pipe in nlp.pipeline if isinstance(pipe, Labeller))
    return {
        "score": score,
        "interval": interval,
        "training_seconds": seconds,
        "words_per_second": sum(map(len, test)) / min(passes),
        "bytes": sum(map(len, saved)),
    }
