"""One short sentence a call, as a server would tag them."""

from collections.abc import Iterator
from functools import partial

import spacy

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Work, race
from benchmarks.peer_docs import sentences_of
from benchmarks.peers import fresh_copy, tutorial_features
from benchmarks.results import Row

_MOST_WORDS = 15


def jobs(bench: Bench) -> list[Job]:
    return [Job(case.name, partial(_compare, bench, case)) for case in bench.main_cases("crf_ner")]


def _compare(bench: Bench, case: Case) -> Iterator[Row]:
    every = [words for doc in case.corpus.test for words in sentences_of(doc)]
    sentences = [words for words in every if len(words) <= _MOST_WORDS] or every
    texts = [" ".join(words) for words in sentences]
    component, fitted = (bench.trained(system, case).result for system in (case.ours, case.peer))

    def ours() -> Work:
        nlp = spacy.blank(case.corpus.lang)
        case.ours.load(component, case.task, nlp)
        nlp(".")
        return lambda: [nlp(text) for text in texts]

    def peer(tokenise: bool) -> Work:
        crf, tokenizer = fresh_copy(fitted.crf), spacy.blank(case.corpus.lang).tokenizer
        crf.predict_single(tutorial_features(["."]))
        tokenised = ([token.text for token in tokenizer(text)] for text in texts)
        inputs = tokenised if tokenise else sentences
        return lambda: [crf.predict_single(tutorial_features(words)) for words in inputs]

    runs = race([ours, partial(peer, False), partial(peer, True)], bench.repeats)
    seconds, alone, with_tokenizer = (run.seconds / len(texts) for run in runs)
    work = f"{case.name}: nlp(text), a short sentence"
    yield Row(work, "seconds", seconds, "predict_single", alone)
    yield Row(work, "seconds", seconds, "tokenizer and predict_single", with_tokenizer)
