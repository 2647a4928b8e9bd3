"""The sparse lattice against enumeration of every path."""

import math
import tracemalloc
from itertools import combinations_with_replacement, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab.lattice.stretches import Stretches, stretch_probabilities
from spacy_seqlab.lattice.trellis import Automaton, Candidates, Trellis
from spacy_seqlab.numeric.arrays import bounds_from_lengths, bounds_of

N_LABELS = 3


def random_trellis(seed, lengths, n_states=4, n_contexts=6, zeros=0.0, fewest=1):
    random = np.random.default_rng(seed)
    probability = random.random((n_contexts, N_LABELS + 1))
    probability[random.random(probability.shape) < zeros] = 0
    automaton = Automaton(
        probability,
        random.integers(2, size=n_contexts, dtype=np.int32),
        random.random((2, n_states + 1)),
        random.integers(n_contexts, size=n_contexts, dtype=np.int32),
        random.integers(n_contexts, size=(n_contexts, n_states + 1), dtype=np.int32),
        int(random.integers(n_contexts)),
        random.integers(N_LABELS, size=n_states, dtype=np.int32),
    )
    sizes = random.integers(fewest, n_states + 1, sum(lengths))
    rows = [random.permutation(n_states)[:size] for size in sizes]
    states = np.array([state for row in rows for state in row], np.int32)
    candidates = Candidates(bounds_of(rows), states, random.random(len(states)))
    return Trellis(automaton, candidates, bounds_from_lengths(lengths), N_LABELS)


def paths(trellis, begin, end):
    """The labels and the score of each path of states."""
    automaton, (rows, states, weights) = trellis.automaton, trellis.candidates
    for entries in product(*(range(rows[token], rows[token + 1]) for token in range(begin, end))):
        context, score = automaton.start, 1.0
        for entry in entries:
            state = states[entry]
            score *= automaton.probability[context, automaton.state_labels[state]]
            score *= automaton.share[automaton.previous[context], state] * weights[entry]
            context = automaton.successor[automaton.memory[context], state]
        labels = [automaton.state_labels[states[entry]] for entry in entries]
        yield labels, score * automaton.probability[context, -1]


trellises = st.builds(
    random_trellis,
    seed=st.integers(0, 2**32),
    lengths=st.lists(st.integers(0, 5), max_size=4),
    n_states=st.integers(1, 4),
    n_contexts=st.integers(1, 12),
    zeros=st.sampled_from([0, 0.2, 0.6]),
    fewest=st.sampled_from([1, 1, 0]),
)


@given(trellises)
def test_the_best_path_equals_enumeration(trellis):
    best = trellis.best_labels()
    for begin, end in pairwise(trellis.bounds):
        scored = list(paths(trellis, begin, end))
        top = max((score for _, score in scored), default=0)
        winners = [labels for labels, score in scored if math.isclose(score, top)]
        assert best[begin:end].tolist() in (winners if top else [[-1] * (end - begin)])


@given(trellises)
def test_totals_and_marginals_equal_enumeration(trellis):
    totals, marginals = trellis.log_totals(), trellis.marginals()
    for sequence, (begin, end) in enumerate(pairwise(trellis.bounds)):
        total, expected = 0.0, np.zeros((end - begin, N_LABELS))
        for labels, score in paths(trellis, begin, end):
            total += score
            expected[range(end - begin), labels] += score
        assert totals[sequence] == pytest.approx(math.log(total) if total else -math.inf)
        np.testing.assert_allclose(marginals[begin:end], expected / (total or 1), atol=1e-12)


def test_more_live_contexts_than_usual_are_given_room():
    trellis = random_trellis(0, [1, 3], n_states=40, n_contexts=2000, fewest=40)
    scored = list(paths(trellis, 1, 4))
    assert trellis.best_labels()[1:].tolist() == max(scored, key=lambda path: path[1])[0]
    assert trellis.log_totals()[1] == pytest.approx(math.log(sum(score for _, score in scored)))


def test_a_long_sequence_of_small_weights_does_not_underflow():
    trellis = random_trellis(1, [5000])
    best, marginals, total = trellis.best_labels(), trellis.marginals(), trellis.log_totals()[0]
    trellis.candidates.weights[:] *= 1e-30
    assert best.min() >= 0
    np.testing.assert_array_equal(trellis.best_labels(), best)
    np.testing.assert_allclose(trellis.marginals(), marginals)
    np.testing.assert_allclose(marginals.sum(axis=1), 1)
    assert trellis.log_totals()[0] == pytest.approx(total + 5000 * math.log(1e-30))


def test_shards_and_threads_change_nothing(monkeypatch):
    trellis = random_trellis(2, [7, 0, 30] * 20, zeros=0.1)
    whole = trellis.best_labels(), trellis.marginals(), trellis.log_totals()
    monkeypatch.setattr("spacy_seqlab.lattice.trellis._SHARD_TOKENS", 50)
    sharded = trellis.best_labels(), trellis.marginals(), trellis.log_totals()
    for one, other in zip(whole, sharded, strict=True):
        np.testing.assert_array_equal(one, other)


@given(st.integers(0, 10**6), st.lists(st.integers(0, 4), min_size=1, max_size=3))
def test_stretch_probabilities_equal_enumeration(seed, lengths):
    trellis = random_trellis(seed, lengths)
    labels, stops = trellis.best_labels(), np.array([True, False, True])
    edges, expected = [], []
    for begin, end in pairwise(trellis.bounds):
        scored = list(paths(trellis, begin, end))
        for first, last in combinations_with_replacement(range(end - begin), 2):
            wanted = labels[begin + first : begin + last + 1].tolist()
            having = [
                score
                for path, score in scored
                if path[first : last + 1] == wanted and stops[path[last + 1 : last + 2]].all()
            ]
            edges.append((begin + first, begin + last))
            expected.append(sum(having) / sum(score for _, score in scored))
    firsts, lasts = np.array(edges, np.int64).reshape(-1, 2).T.copy()
    found = stretch_probabilities(trellis, Stretches(labels, firsts, lasts, stops))
    assert found == pytest.approx(expected)


def test_the_stretches_of_a_long_sequence_need_no_copies_of_it():
    trellis = random_trellis(0, [2000], n_states=12, n_contexts=200, fewest=12)
    labels, each = trellis.best_labels(), np.arange(2000)
    stretches = Stretches(labels, each, each, np.ones(N_LABELS, bool))
    expected = trellis.marginals()[each, labels]
    assert stretch_probabilities(trellis, stretches) == pytest.approx(expected)
    tracemalloc.start()
    stretch_probabilities(trellis, stretches)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * len(labels)
