"""The HMM on lists of words, against one written in Rust."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain

from rustling.hmm import HiddenMarkovModel

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Work, race
from benchmarks.peer_docs import labelled_sentences
from benchmarks.results import Row
from spacy_seqlab import HMM

_PEER = "rustling"
# Its default of 1 smooths far too much for a vocabulary of words.
_PEER_SMOOTHING = 0.1


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("hmm_tagger")
    return [Job(f"HMM.predict, {case.data}", partial(_compare, bench, case)) for case in cases]


def _compare(bench: Bench, case: Case) -> Iterator[Row]:
    train, train_tags = labelled_sentences(case.corpus.train, case.task)
    test, test_tags = labelled_sentences(case.corpus.test, case.task)
    hmm = HMM().fit(train, train_tags)
    hmm.predict(train[:20])

    def load_ours() -> Work:
        fresh = HMM.from_bytes(hmm.to_bytes())
        fresh.predict([["."]])
        return partial(fresh.predict, test)

    peer = HiddenMarkovModel(n_states=1, gamma=_PEER_SMOOTHING)
    peer.fit(train, train_tags)
    # It keeps nothing between calls, so it needs no fresh copy.
    ours, theirs = race([load_ours, lambda: partial(peer.predict, test)], bench.repeats)

    # It answers in numbers. Each stands for the tag that it most often meets in training.
    meetings = Counter(zip(chain(*peer.predict(train)), chain(*train_tags), strict=True))
    names = dict(pair for pair, _ in reversed(meetings.most_common()))
    gold = list(chain(*test_tags))
    accuracy, peer_accuracy = (
        sum(guess == tag for guess, tag in zip(guesses, gold, strict=True)) / len(gold)
        for guesses in (chain(*ours.result), map(names.get, chain(*theirs.result)))
    )
    name = f"HMM.predict, {case.data}"
    yield Row(f"{name}: accuracy", "share", accuracy, _PEER, peer_accuracy)
    rate, peer_rate = len(gold) / ours.seconds, len(gold) / theirs.seconds
    yield Row(f"{name}: tagging lists", "words/s", rate, _PEER, peer_rate)
