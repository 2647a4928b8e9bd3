"""The learning curve with and without pretrained embeddings, and what they cost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from benchmarks.bench import Bench, Job, scores
from benchmarks.cases import POS, Case
from benchmarks.measure import race
from benchmarks.ours import Component
from benchmarks.results import CurvePoint, Row
from benchmarks.sections.sentences import calling, short_sentences
from spacy_seqlab.formats.embeddings import read_embeddings
from spacy_seqlab.workflows.train.holdout import count_sentences

_ENGLISH, _OTHER = "FacebookAI/roberta-base", "google-bert/bert-base-multilingual-cased"
_SENTENCES = 125, 500, 2000


def jobs(bench: Bench) -> list[Job]:
    """Only with --slow, since they download the models."""
    tagger, recogniser = Component("seqlab_tagger", "sparse_tagger.cfg"), Component("crf_ner")
    cases = [
        replace(case, ours=tagger if case.task == POS else recogniser)
        for case in bench.cases
        if case.ours.name == "crf_ner" or (case.ours.name, case.task) == ("crf_tagger", POS)
    ]
    return [Job(case.name, partial(_compare, bench, case)) for case in cases if bench.slow]


def _compare(bench: Bench, case: Case) -> Iterator[Row | CurvePoint]:
    source = _ENGLISH if case.corpus.lang == "en" else _OTHER
    systems = {"with embeddings": replace(case.ours, embeddings=source), "without": case.ours}
    read_embeddings(source)  # any download is off the clock
    total = count_sentences(case.corpus.train)
    for size in [*(size for size in _SENTENCES if size < total), total]:
        part = _first_sentences(case, size)
        # A new one each time, since it keeps what it has trained by the corpus's name.
        own = Bench([part], bench.repeats if size == total else 1)
        runs = race([own.tagging(system, part) for system in systems.values()], own.repeats)
        found = [next(iter(scores(part, run.result).items())) for run in runs]
        for name, (_, score) in zip(systems, found, strict=True):
            yield CurvePoint(case.data, name, count_sentences(part.corpus.train), score)

    work, trained = f"{case.name} with embeddings", [own.trained(s, part) for s in systems.values()]
    calls = race([partial(calling, own, s, part) for s in systems.values()], own.repeats)
    n_calls = len(short_sentences(case))
    figures: list[tuple[str, str, Sequence[float]]] = [
        (found[0][0], "share", [score for _, score in found]),
        ("training", "seconds", [each.seconds for each in trained]),
        ("tagging", "words/s", [case.corpus.test_words / run.seconds for run in runs]),
        ("nlp(text), a short sentence", "seconds", [run.seconds / n_calls for run in calls]),
        ("saved model", "bytes", [case.ours.size(each.result) for each in trained]),
    ]
    for what, unit, (ours, plain) in figures:
        yield Row(f"{work}: {what}", unit, ours, "without", plain)


def _first_sentences(case: Case, size: int) -> Case:
    """In whole Docs."""
    corpus, count = replace(case.corpus), 0
    corpus.train, corpus.test = [], case.corpus.test
    for doc in case.corpus.train:
        if count < size:
            corpus.train.append(doc)
            count += count_sentences([doc])
    return replace(case, corpus=corpus)
