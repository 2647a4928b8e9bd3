"""Each component against its peer: accuracy, training, tagging and size."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import spacy
from spacy.attrs import ENT_IOB, ENT_TYPE, ORTH, SENT_START

from benchmarks.bench import Bench, Job, scores
from benchmarks.cases import Case
from benchmarks.measure import Work, race
from benchmarks.results import Point, Row
from benchmarks.system import System
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.tasks import TagTask

LIMIT = "the limit: only reading and writing Docs"


def jobs(bench: Bench) -> list[Job]:
    return [Job(case.name, partial(compare, bench, case, case.peer)) for case in bench.cases]


def compare(bench: Bench, case: Case, peer: System) -> Iterator[Row | Point]:
    systems = [case.ours, peer]
    is_usual = peer == case.peer
    usual = _YARDSTICKS if case.main else {LIMIT: reading_and_writing}
    yardsticks = usual if is_usual else {}
    contenders = [bench.tagging(system, case) for system in systems]
    contenders += [partial(yardstick, case) for yardstick in yardsticks.values()]
    runs = race(contenders, bench.repeats)
    rate, *other_rates = (case.corpus.test_words / run.seconds for run in runs)

    our_scores, peer_scores = (scores(case, run.result) for run in runs[:2])
    for measure, score in our_scores.items():
        yield Row(f"{case.name}: {measure}", "share", score, peer.name, peer_scores[measure])
    headline = next(iter(our_scores))
    if is_usual:
        yield Point(case.data, case.ours.name, True, our_scores[headline], rate)
    yield Point(case.data, peer.name, False, peer_scores[headline], other_rates[0])

    ours, theirs = (bench.trained(system, case) for system in systems)
    yield Row(f"{case.name}: training", "seconds", ours.seconds, peer.name, theirs.seconds)
    for name, other_rate in zip([peer.name, *yardsticks], other_rates, strict=True):
        yield Row(f"{case.name}: tagging", "words/s", rate, name, other_rate)
    size, peer_size = case.ours.size(ours.result), peer.size(theirs.result)
    yield Row(f"{case.name}: saved model", "bytes", size, peer.name, peer_size)


def _tokenising(case: Case) -> Work:
    nlp = spacy.blank(case.corpus.lang)
    texts = [doc.text for doc in case.corpus.test]
    return lambda: list(map(nlp.tokenizer, texts))


def reading_and_writing(case: Case) -> Work:
    """A component that already has the answers."""
    gold = case.corpus.test
    written: list[Any] = (
        [case.task.name.upper()] if isinstance(case.task, TagTask) else [ENT_IOB, ENT_TYPE]
    )
    pairs: list[Any] = [(without_labels(doc, doc.vocab), doc.to_array(written)) for doc in gold]

    def copy() -> None:
        for doc, labels in pairs:
            doc.to_array([ORTH, SENT_START])
            doc.from_array(written, labels)

    return copy


def reading_examples(case: Case) -> Work:
    """The least that training reads of its examples: the words, and the references' labels."""
    pairs: list[Any] = [(without_labels(doc, doc.vocab), doc) for doc in case.corpus.train]
    labelled = [ORTH, SENT_START, case.task.name.upper()]
    return lambda: [(text.to_array(ORTH), gold.to_array(labelled)) for text, gold in pairs]


_YARDSTICKS = {
    "spaCy's tokenizer": _tokenising,
    LIMIT: reading_and_writing,
}
