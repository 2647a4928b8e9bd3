"""A score with the interval that other test sentences like these would give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.evaluation.tasks import ScoredTask, TagTask
from spacy_seqlab.numeric.arrays import Ints

_RESAMPLES = 1000


class Interval(NamedTuple):
    """A score, and the ends of its 95% interval."""

    score: float
    low: float
    high: float


def bootstrap(counts: Ints) -> Interval:
    """The ratio of the two columns' sums, and its 95% percentile interval over resampled rows.

    The draws are seeded, so every model of a comparison meets the same samples.
    """
    # The legacy generator, since NumPy promises never to change its stream.
    random = np.random.RandomState(0)
    draws = (random.randint(len(counts), size=len(counts)) for _ in range(_RESAMPLES))
    sums = np.array([counts.sum(axis=0), *(counts.take(rows, 0).sum(axis=0) for rows in draws)])
    sums = sums[sums[:, 1] > 0]
    if not len(sums):
        return Interval(0.0, 0.0, 0.0)
    ratios = sums[:, 0] / sums[:, 1]
    return Interval(float(ratios[0]), *np.percentile(ratios[1:], [2.5, 97.5]).tolist())


def sentence_counts(
    task: ScoredTask, gold: Sequence[Doc], wanted: set[Entity], found: set[Entity]
) -> Ints:
    """A row for each sentence: its part of the numerator and denominator of accuracy or F1."""
    starts = [token.i == 0 or bool(token.is_sent_start) for doc in gold for token in doc]
    right, n_wanted, n_found = (
        np.bincount(np.array([answer.start for answer in answers], int), minlength=len(starts))
        for answers in (wanted & found, wanted, found)
    )
    columns = (right, n_wanted) if isinstance(task, TagTask) else (2 * right, n_wanted + n_found)
    return np.add.reduceat(np.stack(columns, axis=1), np.flatnonzero(starts))
