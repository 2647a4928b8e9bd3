"""Which way of learning from unlabelled text suits a model and its arguments."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.trellis import Trellis
from spacy_seqlab.models.hmm import semi_supervised, unsupervised
from spacy_seqlab.models.hmm.estimate import Estimate, Parameters
from spacy_seqlab.models.hmm.narrowing import label_numbers
from spacy_seqlab.models.hmm.starts import random_tables, with_words_of
from spacy_seqlab.models.hmm.tables import Tables
from spacy_seqlab.models.hmm.text import UnlabelledText
from spacy_seqlab.models.settings import check_amount, check_count
from spacy_seqlab.models.targets import MAX_LABELS
from spacy_seqlab.models.words import paired, training_tokens
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.memory import memory_for
from spacy_seqlab.optimize.checkpoint import Checkpoint, Curve
from spacy_seqlab.optimize.loop import Iteration, Stopping, run_training

_within_memory = memory_for("Baum-Welch", "Use fewer states, distinct words or sentences")
_METHODS = {"em": unsupervised.by_em, "gradient": unsupervised.by_gradient}
_WEIGHT = 0.15


@_within_memory
def run(
    start: Parameters,
    n_labels: int,
    corpus: Shards[Tokens],
    max_iterations: int | None = None,
    *,
    tolerance: float = 0.0,
    prior: float = 0.0,
    weight: float | None = None,
    method: str = "em",
    dev: tuple[Tokens, Callable[[Ints], float]] | None = None,
    patience: int | None = 3,
    title: str = "",
    checkpoint: Checkpoint | None = None,
) -> tuple[Parameters, Curve]:
    """As `HMM.baum_welch`. `dev` is as in a `TrainingSet`. A checkpoint is for a fitted model."""
    if max_iterations is None:
        # A fitted tagger gains most in its first iterations, and then drifts unless dev stops it.
        max_iterations = 10 if dev or isinstance(start, Tables) else 3
    stopping = checked_stopping(max_iterations, tolerance, patience)
    restore: Callable[[Any], Parameters] = partial(Estimate.restored, n_labels=n_labels)
    resumed = checkpoint and checkpoint.read(restore, restore, max_iterations)
    start, progress = resumed or (start, None)
    iterations = _iterations(start, corpus, prior, weight, method)
    score = None if dev is None else _scorer(*dev, n_labels)
    return run_training(iterations, stopping, score, title, checkpoint, progress)


def checked_stopping(
    max_iterations: int, tolerance: float, patience: int | None = None
) -> Stopping:
    check_count("max_iterations", max_iterations)
    check_amount("tolerance", tolerance, most=1)
    if patience is not None:
        check_count("patience", patience, 1)

    def converged(curve: Curve) -> bool:
        last = curve[-1]["objective"]
        return len(curve) > 1 and abs(last - curve[-2]["objective"]) < tolerance * abs(last)

    return Stopping(max_iterations, patience, converged, keeps_best=True)


def _iterations(
    start: Parameters, corpus: Shards[Tokens], prior: float, weight: float | None, method: str
) -> Iterator[Iteration[Parameters]]:
    _check(prior, method)
    if isinstance(start, Tables):
        require(
            weight is None,
            "weight sets unlabelled text against labelled counts, and an HMM made from tables has "
            "none. Leave weight out, or start from fit().",
        )
        text = UnlabelledText.of(corpus, start.vocabulary)
        return _METHODS[method](with_words_of(text, start), text, prior)
    require(
        not prior and method == "em",
        "A fitted HMM learns by EM, and its labelled counts and smoothing are its prior. Leave out "
        "prior and method, or pass its start_, transitions_, emissions_ and stop_ to "
        "HMM.from_probabilities.",
    )
    if weight is None:
        weight = _WEIGHT
    check_amount("weight", weight, 1e-12)
    return semi_supervised.by_em(
        start, UnlabelledText.of(corpus, start.labelled.vocabulary), weight
    )


@_within_memory
def induce(
    tokens: Tokens,
    n_states: int,
    restarts: int,
    seed: int | None,
    stopping: Stopping,
    prior: float,
    method: str,
) -> tuple[Parameters, Curve]:
    """The run that ends with the highest objective."""
    _check(prior, method)
    check_count("n_states", n_states, 1, MAX_LABELS)
    check_count("restarts", restarts, 1)
    if seed is not None:
        check_count("seed", seed)
    text, generator = UnlabelledText.of(Whole(tokens), []), np.random.default_rng(seed)
    starts = (random_tables(text, n_states, generator) for _ in range(restarts))
    runs = (run_training(_METHODS[method](start, text, prior), stopping) for start in starts)
    return max(runs, key=lambda run: run[1][-1]["objective"])


def dev_accuracy(dev: Any, labels: list[str]) -> tuple[Tokens, Callable[[Ints], float]]:
    """From sentences and their tags to the `dev` of a `TrainingSet`."""
    is_pair = isinstance(dev, tuple | list) and len(dev) == 2
    require(is_pair, "dev is not a pair. Give dev=(sentences, tags).")
    sentences, tags = paired(*dev)
    gold = label_numbers(labels, tags)
    require(
        ((gold >= 0) & (gold < len(labels))).any(),
        "dev has none of this model's labels. Label it with some of classes_, or leave it out.",
    )
    return training_tokens(sentences), lambda found: float((found == gold)[gold >= 0].mean())


def _scorer(
    tokens: Tokens, score: Callable[[Ints], float], n_labels: int
) -> Callable[[Parameters], float]:
    def dev_score(parameters: Parameters) -> float:
        candidates = parameters.lexicon.of_tokens(tokens)
        return score(
            Trellis(parameters.automaton, candidates, tokens.bounds, n_labels).best_labels()
        )

    return dev_score


def _check(prior: float, method: str) -> None:
    check_amount("prior", prior)
    require(method in tuple(_METHODS), f"HMM has method = {method!r}. Give 'em' or 'gradient'.")
