"""A score with the interval that other test sentences like these would give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.evaluation.evaluate import Evaluation, tasks_of
from spacy_seqlab.evaluation.scores import Entity, Matches, score_entities
from spacy_seqlab.evaluation.structures import score_structures
from spacy_seqlab.evaluation.tasks import EntityTask, ScoredTask, TagTask, judged_answers
from spacy_seqlab.numeric.arrays import Ints

_RESAMPLES = 1000


class Interval(NamedTuple):
    """A score, and the ends of its 95% interval."""

    score: float
    low: float
    high: float


class Headline(NamedTuple):
    """The one score of a task, and the scores of its labels."""

    measure: str
    interval: Interval
    labels: dict[str, Matches]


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


def headlines(
    nlp: Language, gold: Sequence[Doc], predicted: Sequence[Doc], evaluation: Evaluation
) -> dict[str, Headline]:
    """For each task of an evaluation that has gold labels to score against."""
    tasks = {task.name: task for task in tasks_of(nlp)}
    found = {}
    for name, systems in evaluation.items():
        task = tasks.get(name)
        if name.startswith("sentences."):
            task = EntityTask(name.partition(".")[2])
        if task is None:
            counts, labels = _by_doc(nlp, name, gold, predicted), systems["pipeline"]["types"]
            found[name] = Headline("F1", bootstrap(counts), labels)
            continue
        wanted, guessed = judged_answers(task, gold, predicted)
        if name.startswith("sentences."):
            # A sentence with no gold label is not scored.
            labelled = {answer.start for answer in wanted}
            guessed = {answer for answer in guessed if answer.start in labelled}
        if wanted:
            found[name] = Headline(
                "F1" if "types" in systems["pipeline"] else "accuracy",
                bootstrap(sentence_counts(task, gold, wanted, guessed)),
                score_entities(wanted, guessed)["types"],
            )
    return found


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


def _by_doc(nlp: Language, name: str, gold: Sequence[Doc], predicted: Sequence[Doc]) -> Ints:
    """For words and roles, which are not spans of the corpus's tokens."""
    scores = (score_structures(nlp, [y], [x], []) for y, x in zip(gold, predicted, strict=True))
    matches = [own[name]["pipeline"]["all"] for own in scores if name in own]
    return np.array([[2 * m["correct"], m["gold"] + m["predicted"]] for m in matches])
