from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab.arrays import bounds_of
from spacy_seqlab.models.ngrams import GAP, NGramCounts, interpolate, tabulate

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


@given(texts, orders, st.floats(0.1, 10), st.integers(0, 3))
def test_every_distribution_is_positive_and_sums_to_one(sequences, order, strength, min_count):
    ngrams = counted(sequences, order)
    levels = interpolate(ngrams.grams, ngrams.counts, strength, [min_count] * order)
    for table in tabulate(levels, EDGE + 1):
        assert (table > 0).all()
        np.testing.assert_allclose(table.sum(axis=1), 1)


def test_strength_one_is_witten_bell():
    ngrams = counted([[0, 1, 0, 1, 0, 0]], 1)
    levels = interpolate(ngrams.grams, ngrams.counts, 1, [0])
    unigram, bigram = tabulate(levels, EDGE + 1)
    # Seven events of three kinds; after symbol 0, four events of three kinds.
    alone = (np.array([4, 2, 0, 1]) + 3 / 4) / (7 + 3)
    assert unigram[0] == pytest.approx(alone)
    after_zero = bigram[levels[1].oldest.tolist().index(0)]
    assert after_zero == pytest.approx((np.array([1, 2, 0, 1]) + 3 * alone) / (4 + 3))


def test_rare_contexts_are_dropped():
    ngrams = counted([[0, 1, 0, 1, 0, 0]], 1)
    assert interpolate(ngrams.grams, ngrams.counts, 1, [3])[1].oldest.tolist() == [0]
