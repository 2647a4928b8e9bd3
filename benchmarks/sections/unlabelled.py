"""What unlabelled text adds to a tagger, and what is found with no labels at all."""

import random
from collections.abc import Iterator
from functools import partial
from statistics import mean

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.peer_docs import labelled_sentences
from benchmarks.results import Row
from spacy_seqlab import HMM, CRFAutoencoder, many_to_one_accuracy, v_measure

_SIZES = (100, 1000)
_SEEDS = range(3)


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("hmm_tagger")[:1]
    return [
        Job(f"{name}, {case.data}", partial(run, case))
        for case in cases
        for name, run in (("semi-supervised", _curve), ("induction", _induce))
    ]


def _curve(case: Case) -> Iterator[Row]:
    """No dev set picks the iteration, since its labels would count against so small a budget."""
    train = list(zip(*labelled_sentences(case.corpus.train, case.task), strict=True))
    test, test_tags = labelled_sentences(case.corpus.test, case.task)

    def before_and_after(size: int, seed: int) -> tuple[float, float]:
        shuffled = random.Random(seed).sample(train, len(train))
        hmm = HMM().fit(*zip(*shuffled[:size], strict=True))
        before = hmm.score(test, test_tags)
        # With every sentence labelled, the only text left is the test set's own words.
        hmm.baum_welch([words for words, _ in shuffled[size:]] or test)
        return before, hmm.score(test, test_tags)

    for size in [*(size for size in _SIZES if size < len(train)), len(train)]:
        seeds = _SEEDS if size < len(train) else [0]
        before, after = map(mean, zip(*map(partial(before_and_after, size), seeds), strict=True))
        text = "the rest" if size < len(train) else "the test words"
        work = f"HMM, {case.data}: {size:,} labelled sentences and {text} unlabelled"
        yield Row(work, "share", after, "ours, the labelled alone", before)


def _induce(case: Case) -> Iterator[Row]:
    train, tags = labelled_sentences(case.corpus.train, case.task)
    test, test_tags = labelled_sentences(case.corpus.test, case.task)
    n_states = len({tag for labels in tags for tag in labels})
    by_hmm = [HMM.induce(train, n_states, seed=seed).predict(test) for seed in _SEEDS]
    by_crf = [CRFAutoencoder(n_states, seed=seed).fit(train).predict(test) for seed in _SEEDS]
    for name, measure in ("many-to-one accuracy", many_to_one_accuracy), ("V-measure", v_measure):
        crf, hmm = (mean(measure(test_tags, run) for run in runs) for runs in (by_crf, by_hmm))
        work = f"CRFAutoencoder, {case.data}, {n_states} states: {name}"
        yield Row(work, "share", crf, "ours, HMM.induce", hmm)
