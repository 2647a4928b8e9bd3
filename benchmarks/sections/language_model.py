"""Fitting a trigram language model and scoring the test set, against `nltk.lm`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from nltk import lm
from nltk.util import ngrams

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import race
from benchmarks.peer_docs import Sentences, sentences_of
from benchmarks.results import Row
from spacy_seqlab import NGramModel

_ORDER = 3
_DELTA = 0.01


def jobs(bench: Bench) -> list[Job]:
    corpora = {case.corpus.name: case.corpus for case in bench.main_cases("hmm_tagger")}
    return [
        Job(f"NGramModel, {name}", partial(_compare, bench, corpus))
        for name, corpus in corpora.items()
    ]


def _compare(bench: Bench, corpus: Corpus) -> Iterator[Row]:
    train, test = (
        [words for doc in docs for words in sentences_of(doc)]
        for docs in (corpus.train, corpus.test)
    )
    NGramModel(_ORDER).fit(train[:5]).perplexity(train[:5])
    # Its Kneser-Ney is left out: that reads every context for each word, which takes far longer.
    peers: list[tuple[str, Callable[[], Any], int]] = [
        ("add-delta", partial(lm.Lidstone, _DELTA, _ORDER), _ORDER),
        ("interpolation", partial(lm.WittenBellInterpolated, _ORDER), 1),
    ]
    for smoothing, new_peer, shortest in peers:
        contenders = (
            partial(_ours, smoothing, train, test),
            partial(_theirs, new_peer, shortest, train, test),
        )
        ours, theirs = race([partial(partial, work) for work in contenders], bench.repeats)
        work = f"NGramModel, {corpus.name}: fitting trigrams with {smoothing} and scoring"
        peer = f"nltk.lm.{type(new_peer()).__name__}"
        yield Row(work, "seconds", ours.seconds, peer, theirs.seconds)


def _ours(smoothing: str, train: Sentences, test: Sentences) -> float:
    return NGramModel(_ORDER, smoothing, _DELTA).fit(train).perplexity(test)


def _theirs(new_peer: Callable[[], Any], shortest: int, train: Sentences, test: Sentences) -> float:
    """It counts only the lengths of n-gram that it reads, which spares it work."""

    def padded(words: list[str]) -> list[str]:
        return ["<s>"] * (_ORDER - 1) + words + ["</s>"]

    texts, sizes = list(map(padded, train)), range(shortest, _ORDER + 1)
    peer = new_peer()
    grams = ((gram for size in sizes for gram in ngrams(text, size)) for text in texts)
    peer.fit(grams, (word for text in texts for word in text))
    return peer.perplexity([gram for words in test for gram in ngrams(padded(words), _ORDER)])
