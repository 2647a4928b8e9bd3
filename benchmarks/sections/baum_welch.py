"""An iteration of Baum-Welch from the same random start, against hmmlearn."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np
from hmmlearn.hmm import CategoricalHMM

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import Work, race
from benchmarks.peer_docs import sentences_of
from benchmarks.results import Row
from spacy_seqlab import HMM

_STATES = list(map(str, range(17)))
_ITERATIONS = 10


def jobs(bench: Bench) -> list[Job]:
    corpora = {case.corpus.name: case.corpus for case in bench.main_cases("hmm_tagger")}
    return [Job(name, partial(_compare, bench, corpus)) for name, corpus in corpora.items()]


def _compare(bench: Bench, corpus: Corpus) -> Iterator[Row]:
    sentences = [words for doc in corpus.train for words in sentences_of(doc) if words]
    numbers = {word: number for number, word in enumerate(dict.fromkeys(chain(*sentences)))}
    generator, size = np.random.default_rng(0), len(_STATES)
    start, *transitions = generator.dirichlet(np.ones(size), size + 1)
    emissions = generator.dirichlet(np.ones(len(numbers)), size)
    tables = (
        dict(zip(_STATES, start, strict=True)),
        {
            s: dict(zip(_STATES, row, strict=True))
            for s, row in zip(_STATES, transitions, strict=True)
        },
        {
            s: dict(zip(numbers, row, strict=True))
            for s, row in zip(_STATES, emissions, strict=True)
        },
    )
    HMM.from_probabilities(*tables).baum_welch(sentences[:5], 1)
    # The peer's words are numbered off the clock, and ours on it.
    symbols = np.array([numbers[word] for word in chain(*sentences)])[:, None]

    def ours() -> Work:
        return partial(HMM.from_probabilities(*tables).baum_welch, sentences, _ITERATIONS)

    def theirs() -> Work:
        peer = CategoricalHMM(
            size, n_iter=_ITERATIONS, tol=-np.inf, init_params="", implementation="scaling"
        )
        peer.startprob_, peer.transmat_ = start.copy(), np.array(transitions)
        peer.emissionprob_ = emissions.copy()
        return partial(peer.fit, symbols, list(map(len, sentences)))

    seconds, peer_seconds = (
        run.seconds / _ITERATIONS for run in race([ours, theirs], bench.repeats)
    )
    work = f"Baum-Welch, {corpus.name}: an iteration with {size} states"
    yield Row(work, "seconds", seconds, "hmmlearn", peer_seconds)
