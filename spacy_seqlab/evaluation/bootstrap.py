"""A score with the interval that other test sentences like these would give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from spacy_seqlab.arrays import Ints
from spacy_seqlab.evaluation.tasks import TagTask, Task

_RESAMPLES = 1000


class Interval(NamedTuple):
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


def sentence_counts(task: Task, gold: Sequence[Doc], predicted: Sequence[Doc]) -> Ints:
    """A row for each sentence: its part of the numerator and denominator of accuracy or F1."""
    starts = [token.i == 0 or bool(token.is_sent_start) for doc in gold for token in doc]
    if isinstance(task, TagTask):
        pairs = zip(task.labels(gold), task.labels(predicted), strict=True)
        counts = np.array([(bool(tag) and tag == guess, bool(tag)) for tag, guess in pairs], int)
    else:
        counts = np.concatenate(list(map(_entity_counts, gold, predicted)))
    return np.add.reduceat(counts, np.flatnonzero(starts))


def _entity_counts(gold: Doc, predicted: Doc) -> Ints:
    """An entity counts at its first token. A guess that touches an unlabelled one is left out."""
    counts = np.zeros((len(gold), 2), int)
    wanted = {(span.start, span.end, span.label_) for span in gold.ents}
    counts[[start for start, _, _ in wanted], 1] = 1
    for span in predicted.ents:
        if all(token.ent_iob for token in gold[span.start : span.end]):
            counts[span.start] += 2 * ((span.start, span.end, span.label_) in wanted), 1
    return counts
