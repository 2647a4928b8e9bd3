"""Text that comes a sentence at a time: a call each, as to a server, or a Doc each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import spacy
from spacy.attrs import POS, TAG
from spacy.tokens import Doc

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Work, race
from benchmarks.peer_docs import sentences_of
from benchmarks.peers import fresh_copy, tutorial_features
from benchmarks.results import Row
from benchmarks.sections.components import LIMIT, reading_and_writing, reading_examples
from benchmarks.system import System

_MOST_WORDS = 15
_TAGS: list[Any] = [TAG, POS]


def jobs(bench: Bench) -> list[Job]:
    calls = [(case, _calls) for case in bench.main_cases("crf_ner")]
    docs = [(case, _docs) for case in bench.main_cases("hmm_tagger")]
    return [Job(case.name, partial(compare, bench, case)) for case, compare in calls + docs]


def short_sentences(case: Case) -> list[list[str]]:
    every = [words for doc in case.corpus.test for words in sentences_of(doc)]
    return [words for words in every if len(words) <= _MOST_WORDS] or every


def calling(bench: Bench, system: System | None, case: Case) -> Work:
    """`nlp(text)` on each short sentence, with one of our components or with none."""
    nlp, texts = spacy.blank(case.corpus.lang), list(map(" ".join, short_sentences(case)))
    if system:
        system.load(bench.trained(system, case).result, case.task, nlp)
    nlp(".")
    return lambda: [nlp(text) for text in texts]


def _calls(bench: Bench, case: Case) -> Iterator[Row]:
    sentences, fitted = short_sentences(case), bench.trained(case.peer, case).result
    texts = list(map(" ".join, sentences))
    bench.trained(case.ours, case)

    def peer(tokenise: bool) -> Work:
        crf, tokenizer = fresh_copy(fitted.crf), spacy.blank(case.corpus.lang).tokenizer
        crf.predict_single(tutorial_features(["."]))
        tokenised = ([token.text for token in tokenizer(text)] for text in texts)
        inputs = tokenised if tokenise else sentences
        return lambda: [crf.predict_single(tutorial_features(words)) for words in inputs]

    others = {
        "predict_single": partial(peer, False),
        "tokenizer and predict_single": partial(peer, True),
        "the limit: a blank pipeline": partial(calling, bench, None, case),
    }
    runs = race([partial(calling, bench, case.ours, case), *others.values()], bench.repeats)
    ours, *theirs = (run.seconds / len(texts) for run in runs)
    for name, seconds in zip(others, theirs, strict=True):
        yield Row(f"{case.name}: nlp(text), a short sentence", "seconds", ours, name, seconds)


def _docs(bench: Bench, whole: Case) -> Iterator[Row]:
    corpus = replace(whole.corpus)
    corpus.train, corpus.test = map(_a_doc_a_sentence, [whole.corpus.train, whole.corpus.test])
    case = replace(whole, corpus=corpus)
    # A new one, since it keeps what it has trained by the corpus's name.
    own, systems = Bench([case], bench.repeats), [case.ours, case.peer]
    work, names = f"{case.name}, one sentence a Doc", [case.peer.name, LIMIT]

    tagging = [own.tagging(system, case) for system in systems]
    runs = race([*tagging, partial(reading_and_writing, case)], own.repeats)
    ours, *theirs = (corpus.test_words / run.seconds for run in runs)
    for name, rate in zip(names, theirs, strict=True):
        yield Row(f"{work}: tagging", "words/s", ours, name, rate)

    training = [partial(system.prepare, corpus, case.task) for system in systems]
    first, *others = race([*training, partial(reading_examples, case)], min(own.repeats, 3))
    for name, run in zip([case.peer.name, "the limit: only reading Docs"], others, strict=True):
        yield Row(f"{work}: training", "seconds", first.seconds, name, run.seconds)


def _a_doc_a_sentence(docs: list[Doc]) -> list[Doc]:
    """With their tags. `Span.as_doc` would take longer than all the rest."""
    short = []
    for doc in docs:
        tags: Any = doc.to_array(_TAGS)
        start = 0
        for words in sentences_of(doc):
            short.append(Doc(doc.vocab, words).from_array(_TAGS, tags[start : start + len(words)]))
            start += len(words)
    return short
