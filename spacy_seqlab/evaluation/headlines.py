"""The one score of each task, with its interval."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.evaluation.bootstrap import Interval, bootstrap, sentence_counts
from spacy_seqlab.evaluation.evaluate import Evaluation, tasks_of
from spacy_seqlab.evaluation.raw import RAW
from spacy_seqlab.evaluation.scores import Matches
from spacy_seqlab.evaluation.structures import score_structures
from spacy_seqlab.evaluation.tasks import EntityTask, judged_answers
from spacy_seqlab.numeric.arrays import Ints


class Headline(NamedTuple):
    """The one score of a task, and the scores of its labels."""

    measure: str
    interval: Interval
    labels: dict[str, Matches]


def headlines(
    nlp: Language, gold: Sequence[Doc], predicted: Sequence[Doc], evaluation: Evaluation
) -> dict[str, Headline]:
    """For each task of an evaluation that has gold labels to score against."""
    tasks = {task.name: task for task in tasks_of(nlp)}
    found = {}
    for name, systems in evaluation.items():
        if name.startswith(RAW):
            scores = systems["pipeline"]
            interval = Interval(scores["all"]["f1"], *systems["interval"])
            found[name] = Headline("F1", interval, scores["types"])
            continue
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
                task.by_label(wanted, guessed),
            )
    return found


def _by_doc(nlp: Language, name: str, gold: Sequence[Doc], predicted: Sequence[Doc]) -> Ints:
    """For words and roles, which are not spans of the corpus's tokens."""
    scores = (score_structures(nlp, [y], [x], []) for y, x in zip(gold, predicted, strict=True))
    matches = [own[name]["pipeline"]["all"] for own in scores if name in own]
    return np.array([[2 * m["correct"], m["gold"] + m["predicted"]] for m in matches])
