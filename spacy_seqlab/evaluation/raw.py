"""Scores on a corpus's raw text, which the pipeline cuts into tokens and sentences itself."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import given_to
from spacy_seqlab.evaluation.bootstrap import bootstrap
from spacy_seqlab.evaluation.cutting import Answers, CuttingPair, TextCutting
from spacy_seqlab.evaluation.passages import docs_with_text, passages
from spacy_seqlab.evaluation.scores import matches_of
from spacy_seqlab.evaluation.tasks import EntityTask, ScoredTask
from spacy_seqlab.surface import paragraph_starts

# Before a task's name, in an evaluation's keys.
RAW = "raw."


def score_raw_text(
    nlp: Language, test: Sequence[Doc], tasks: Sequence[ScoredTask]
) -> dict[str, dict[str, Any]]:
    """Nothing if the corpus lacks its text, or the pipeline needs labels that text lacks."""
    docs = [] if given_to(nlp) else docs_with_text(test)
    # In other corpora, the tokens and sentences are only those that reading the file made.
    is_cut = any(paragraph_starts(doc) is not None for doc in docs)
    if not (docs and (tasks or is_cut)):
        return {}
    # Tokenised first, since `nlp.max_length` would refuse a long record.
    gold, found = TextCutting(docs), TextCutting(nlp.pipe(map(nlp.tokenizer, passages(docs))))
    if gold.characters != found.characters:
        warnings.warn("No score on raw text, since the pipeline changes the text.", stacklevel=2)
        return {}
    return score_cuttings(CuttingPair(gold, found), tasks, is_cut)


def score_cuttings(
    pair: CuttingPair, tasks: Iterable[ScoredTask], is_cut: bool
) -> dict[str, dict[str, Any]]:
    """With `is_cut`, the corpus's tokens, words and sentences are answers too."""
    answers = {"tokens": pair.tokens(), "words": pair.words()} if is_cut else {}
    if is_cut and any(len(doc) > 1 and doc.has_annotation("SENT_START") for doc in pair.found.docs):
        answers["sentences"] = pair.sentences()
    by_name = {task.name: task for task in tasks}
    for name, task in by_name.items():
        answers[name] = pair.spans(task) if isinstance(task, EntityTask) else pair.labels(task)
    starts = [sentence.start for sentence in pair.gold.sentences]
    return {
        RAW + name: _scores(own, by_name.get(name), starts)
        for name, own in answers.items()
        if own.wanted
    }


def _scores(
    answers: Answers, task: ScoredTask | None, sentence_starts: list[int]
) -> dict[str, Any]:
    wanted, found, places = answers
    types = task.by_label(wanted, found) if task else {}
    types.pop("", None)
    scores = {"all": matches_of(len(wanted), len(found), len(wanted & found)), "types": types}
    counts = []
    for group in (wanted & found, wanted, found):
        starts = [places[answer.start] if places else answer.start for answer in group]
        rows = np.searchsorted(sentence_starts, starts, side="right") - 1
        counts.append(np.bincount(rows, minlength=len(sentence_starts)))
    interval = bootstrap(np.stack([2 * counts[0], counts[1] + counts[2]], axis=1))
    return {"pipeline": scores, "interval": [interval.low, interval.high]}
