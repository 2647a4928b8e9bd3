"""Training several models on one corpus, and measuring each in the same way."""

import io
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, suppress
from itertools import islice
from time import perf_counter
from typing import TypedDict

from numba.core.event import install_recorder
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.corpus import examples_of
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.evaluation.evaluate import score_predictions
from spacy_seqlab.evaluation.headlines import headlines
from spacy_seqlab.evaluation.morphology import FeaturesTask, LemmaTask
from spacy_seqlab.evaluation.tables import markdown_table, percent
from spacy_seqlab.workflows.compare.candidates import all_models, untrained

# Each task, in the order that they are detected, and whether a Doc has its labels.
_TEACHES: dict[str, Callable[[Doc], object]] = {
    "entities": lambda doc: doc.ents,
    "tag": lambda doc: len(doc) and doc.has_annotation("TAG"),
    "pos": lambda doc: len(doc) and doc.has_annotation("POS"),
    "morph": lambda doc: FeaturesTask().is_in([doc]),
    "lemma": lambda doc: LemmaTask().is_in([doc]),
    "dialogue": lambda doc: doc.spans.get("acts"),
    "roles": lambda doc: doc.spans.get("predicates"),
}
_REHEARSAL_DOCS = 3
_PASSES = 3


class ModelFigures(TypedDict):
    """One row of the table."""

    score: float
    interval: list[float]
    training_seconds: float
    words_per_second: float
    bytes: int


class Comparison(TypedDict):
    """What `--output` saves."""

    task: str
    measure: str
    models: dict[str, ModelFigures]


def choose_task(name: str, train: Sequence[Doc], test: Sequence[Doc]) -> str:
    """The task of that name or, for "", the first that both corpora are labelled for."""
    require(name in ("", *_TEACHES), f"--task is {name!r}. Give one of {', '.join(_TEACHES)}.")
    found = [[key for key in _TEACHES if any(map(_TEACHES[key], docs))] for docs in (train, test)]
    shared = [key for key in found[0] if key in found[1] and name in ("", key)]
    in_train, in_test = (", ".join(keys) or "no labels" for keys in found)
    require(
        shared,
        f"Nothing to compare{name and f' for --task {name}'}: the training corpus has {in_train}, "
        f"and the test corpus has {in_test}. Both need the task's labels.",
    )
    return shared[0]


def compare(
    names: Sequence[str], task: str, train: Sequence[Doc], test: Sequence[Doc]
) -> Comparison:
    """The corpora share one vocabulary, which gives the language. No `names` means all models."""
    vocab, names = train[0].vocab, names or all_models(task)
    # All are built first, so that a faulty config shows before any training.
    pipelines = {name: untrained(name, task, vocab) for name in names}
    results = {}
    for number, name in enumerate(names, 1):
        print(f"Model {number} of {len(names)}: {name}", file=sys.stderr)
        nlp = pipelines.pop(name)
        examples = examples_of(train, nlp)
        _rehearse(nlp, list(islice((e for e in examples if _TEACHES[task](e.y)), _REHEARSAL_DOCS)))
        with install_recorder("numba:compile") as compiled:
            seconds = _train(nlp, examples)
        if compiled.buffer:
            # The whole corpus needed a kernel that the rehearsal did not.
            seconds = _train(nlp, examples)
        results[name] = _measure(name, nlp, task, test, seconds)
    measure = "f1" if task in ("entities", "roles") else "accuracy"
    return {"task": task, "measure": measure, "models": results}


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


def _rehearse(nlp: Language, examples: Sequence[Example]) -> None:
    """Loads or compiles the kernels off the clock. A real fault shows again on the whole corpus."""
    with redirect_stderr(io.StringIO()), warnings.catch_warnings(), suppress(SeqlabError):
        warnings.simplefilter("ignore")
        _train(nlp, examples)


def _train(nlp: Language, examples: Sequence[Example]) -> float:
    start = perf_counter()
    nlp.initialize(lambda: examples)
    return perf_counter() - start


def _measure(
    name: str, nlp: Language, task: str, test: Sequence[Doc], seconds: float
) -> ModelFigures:
    passes = []
    for _ in range(_PASSES):
        bare = [example.predicted for example in examples_of(test, nlp)]
        start = perf_counter()
        predicted = list(nlp.pipe(bare))
        passes.append(perf_counter() - start)
    found = []
    with suppress(SeqlabError):
        scores = headlines(nlp, test, predicted, score_predictions(nlp, test, predicted, []))
        wanted = "sentences" if task == "dialogue" else task
        found = [line for key, line in scores.items() if key.partition(".")[0] == wanted]
    require(
        found,
        f"{name}: the pipeline does not predict {task} for the corpus's own tokens. "
        "Choose another config, or another --task.",
    )
    score, *interval = found[0].interval
    saved = (pipe.to_bytes() for _, pipe in nlp.pipeline if isinstance(pipe, FittedComponent))
    return {
        "score": score,
        "interval": interval,
        "training_seconds": seconds,
        "words_per_second": sum(map(len, test)) / min(passes),
        "bytes": sum(map(len, saved)),
    }
