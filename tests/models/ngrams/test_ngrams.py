from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import HMM
from spacy_seqlab.models.hmm.transitions import estimate_transitions
from spacy_seqlab.models.ngrams import GAP, NGramCounts
from spacy_seqlab.models.ngrams.counts import count_by_context
from spacy_seqlab.models.ngrams.smoothing import SMOOTHINGS, Smoothing, tabulate
from spacy_seqlab.numeric.arrays import bounds_of

EDGE = 3
texts = st.lists(st.lists(st.integers(GAP, EDGE - 1), max_size=8), min_size=1, max_size=6).filter(
    lambda sequences: any(symbol != GAP for sequence in sequences for symbol in sequence)
)
orders = st.integers(0, 4)


def counted(sequences, order, edge=EDGE):
    symbols = np.array([symbol for sequence in sequences for symbol in sequence], np.int32)
    return NGramCounts.of_sequences(symbols, bounds_of(sequences), order, edge + 1)


def as_counter(ngrams):
    """Keys are the outcome, then the known history from the nearest symbol back."""
    keys = [tuple(symbol for symbol in gram if symbol != GAP) for gram in ngrams.grams.T.tolist()]
    assert len(set(keys)) == len(keys)
    return Counter(dict(zip(keys, ngrams.counts, strict=True)))


def counted_by_loop(sequences, order, edge=EDGE):
    counts = Counter()
    for sequence in filter(None, sequences):
        text = [edge, *sequence, edge]
        for position in range(1, len(text)):
            gram = [*text[position::-1][: order + 1], GAP]
            if gram[0] != GAP and text[position - 1 : position + 1] != [GAP, edge]:
                counts[tuple(gram[: gram.index(GAP)])] += 1
    return counts


@given(texts, orders)
def test_counts_stop_at_gaps_and_at_the_start(sequences, order):
    assert as_counter(counted(sequences, order)) == counted_by_loop(sequences, order)


@given(texts, texts, orders)
def test_counts_add_up(one, other, order):
    added = counted(one, order) + counted(other, order)
    assert as_counter(added) == counted_by_loop(one + other, order)


def test_ngrams_too_long_for_one_integer_stay_apart():
    edge = 2**16 - 2
    sequences = [[0, 1, 2, 3, 4, 5, last] for last in (6, 7, 7)]
    assert as_counter(counted(sequences, 8, edge)) == counted_by_loop(sequences, 8, edge)


@pytest.mark.parametrize("method", SMOOTHINGS)
@given(texts, orders, st.floats(0.1, 10), st.integers(0, 3), st.sampled_from([1, 0.3, 1e-6]))
def test_every_distribution_sums_to_one(method, sequences, order, amount, min_count, scale):
    ngrams = counted(sequences, order)
    tallies = count_by_context(ngrams.grams, scale * ngrams.counts, [min_count] * order)
    levels = Smoothing(method, delta=amount, strength=amount).levels(tallies, EDGE + 1)
    for table in tabulate(levels, EDGE + 1):
        assert (table >= 0).all() if method == "none" else (table > 0).all()
        np.testing.assert_allclose(table.sum(axis=1), 1)


def test_strength_one_is_witten_bell():
    ngrams = counted([[0, 1, 0, 1, 0, 0]], 1)
    levels = Smoothing("interpolation").levels(
        count_by_context(ngrams.grams, ngrams.counts), EDGE + 1
    )
    unigram, bigram = tabulate(levels, EDGE + 1)
    # Seven events of three kinds; after symbol 0, four events of three kinds.
    alone = (np.array([4, 2, 0, 1]) + 3 / 4) / (7 + 3)
    assert unigram[0] == pytest.approx(alone)
    after_zero = bigram[levels[1].oldest.tolist().index(0)]
    assert after_zero == pytest.approx((np.array([1, 2, 0, 1]) + 3 * alone) / (4 + 3))


def test_rare_contexts_are_dropped():
    ngrams = counted([[0, 1, 0, 1, 0, 0]], 1)
    assert count_by_context(ngrams.grams, ngrams.counts, [3])[1].oldest.tolist() == [0]


def test_backoff_gives_the_discount_to_unseen_outcomes_alone():
    ngrams = counted([[0, 1, 0, 1, 0, 0], [2]], 1)
    levels = Smoothing("backoff", discount=0.5).levels(
        count_by_context(ngrams.grams, ngrams.counts), EDGE + 1
    )
    unigram, bigram = tabulate(levels, EDGE + 1)
    after_one = bigram[levels[1].oldest.tolist().index(1)]
    assert after_one == pytest.approx([1.5 / 2, *0.5 / 2 * unigram[0, 1:] / unigram[0, 1:].sum()])


def label_chances(order, history, *smoothing):
    """Of X, Y and stopping, after the labels of `history`."""
    tags = [list("XYXX"), list("XY"), list("Y")]
    counts = HMM(order, 0).fit([["w"] * len(labels) for labels in tags], tags).parameters_.counts
    automaton = estimate_transitions(counts, None, *smoothing)
    context = automaton.start
    for label in history:
        context = automaton.successor[automaton.memory[context], 2 * "XY".index(label)]
    return automaton.probability[context]


@pytest.mark.parametrize(
    ("order", "history", "seen"),
    [
        (0, "XY", [4, 3, 3]),
        (1, "", [2, 1, 0]),
        (1, "YX", [1, 2, 1]),
        (2, "X", [0, 2, 0]),
        (2, "XY", [1, 0, 1]),
        (3, "XYX", [1, 0, 0]),
        (2, "YY", [0, 0, 0]),
    ],
)
def test_tag_transitions_are_the_textbook_fractions(order, history, seen):
    seen = np.array(seen)
    added = label_chances(order, history, "add-delta", 0.5)
    assert added == pytest.approx((seen + 0.5) / (seen.sum() + 1.5))
    if seen.any():
        assert label_chances(order, history, "none") == pytest.approx(seen / seen.sum())


@pytest.mark.parametrize("method", SMOOTHINGS)
@pytest.mark.parametrize("order", range(4))
def test_tag_transitions_sum_to_one(method, order):
    words, tags = [["A", "b", "b", "c"], ["c", "A"]] * 6, [["X", "Y", None, "Z"], ["Y", "X"]] * 6
    automaton = estimate_transitions(HMM(order).fit(words, tags).parameters_.counts, None, method)
    of_label = automaton.probability[:, np.append(automaton.state_labels, -1)]
    np.testing.assert_allclose((of_label * automaton.share[automaton.previous]).sum(axis=1), 1)
