from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab.lattice.chain import Chain, Gold, Transitions
from spacy_seqlab.numeric.arrays import bounds_from_lengths
from spacy_seqlab.numeric.simd import pad_rows


def chain_of(scores, transitions, bounds, dtype=np.float32):
    return Chain(pad_rows(scores, 0, dtype), Transitions(transitions, dtype), bounds)


def path_score(scores, transitions, path):
    steps = sum(transitions[pair] for pair in pairwise([-1, *path, -1]))
    return steps + sum(scores[position, label] for position, label in enumerate(path))


def enumerated(scores, transitions):
    paths = list(product(range(scores.shape[1]), repeat=len(scores)))
    return paths, np.array([path_score(scores, transitions, path) for path in paths])


def check_against_enumeration(chain, scores, transitions):
    best, marginals, totals = chain.best_labels(), chain.marginals(), chain.log_totals()
    for (start, end), total in zip(pairwise(chain.bounds), totals, strict=True):
        rows = scores[start:end]
        paths, values = enumerated(rows, transitions)
        assert total == pytest.approx(np.logaddexp.reduce(values), abs=1e-9)
        expected = np.zeros(rows.shape)
        if values.max() == -np.inf:
            assert (best[start:end] == -1).all()
        else:
            found = path_score(rows, transitions, best[start:end])
            assert found == pytest.approx(values.max(), abs=1e-4)
            for path, value in zip(paths, values, strict=True):
                expected[range(len(path)), list(path)] += np.exp(value - total)
        np.testing.assert_allclose(marginals[start:end], expected, atol=1e-8)


@st.composite
def lattices(draw):
    n_labels = draw(st.sampled_from([1, 2, 3, 4, 16, 17, 35]))
    lengths = draw(st.lists(st.integers(0, 4 if n_labels < 5 else 2), max_size=4))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    scores = random.normal(0, 3, (sum(lengths), n_labels)).astype(np.float32).astype(float)
    transitions = random.normal(0, 3, (n_labels + 1, n_labels + 1))
    transitions[random.random(transitions.shape) < draw(st.sampled_from([0, 0.3]))] = -np.inf
    allowed = random.random(scores.shape) >= draw(st.sampled_from([0, 0.3]))
    return scores, transitions, bounds_from_lengths(np.array(lengths, np.int64)), allowed


@given(lattices())
def test_best_path_totals_and_marginals_equal_enumeration(lattice):
    scores, transitions, bounds, allowed = lattice
    chain = chain_of(scores, transitions, bounds)
    chain.narrow(np.arange(len(scores)), allowed)
    check_against_enumeration(chain, np.where(allowed, scores, -np.inf), transitions)


@pytest.mark.parametrize("offset", [0, 1e6, -1e6])
def test_large_scores_do_not_overflow(offset):
    random = np.random.default_rng(0)
    scores = random.integers(-10_000, 10_000, (8, 3)) + float(offset)
    transitions = random.normal(0, 30, (4, 4)) + 1000
    chain = chain_of(scores, transitions, np.array([0, 5, 8]))
    for (start, end), total in zip(pairwise(chain.bounds), chain.log_totals(), strict=True):
        paths, values = enumerated(scores[start:end], transitions)
        assert total == pytest.approx(np.logaddexp.reduce(values), rel=1e-12)
        assert tuple(chain.best_labels()[start:end]) == paths[values.argmax()]
    np.testing.assert_allclose(chain.marginals().sum(axis=1), 1)


def test_a_long_sequence_keeps_its_precision():
    scores = np.random.default_rng(0).normal(500, 1, (50_000, 3)).astype(np.float32)
    chain = chain_of(scores, np.zeros((4, 4)), np.array([0, len(scores)]))
    picked = scores[range(len(scores)), chain.best_labels()]
    np.testing.assert_allclose(picked, scores.max(axis=1), atol=1e-3)
    assert chain.log_totals()[0] == pytest.approx(np.logaddexp.reduce(scores.T, dtype=float).sum())


def test_shards_equal_enumeration(monkeypatch):
    monkeypatch.setattr("spacy_seqlab.lattice.chain._SHARD_TOKENS", 4)
    random = np.random.default_rng(0)
    bounds = bounds_from_lengths([0, 3, 5, 0, 0, 1, 4, 2, 5, 0])
    scores, transitions = random.normal(size=(bounds[-1], 3)), random.normal(size=(4, 4))
    scores = scores.astype(np.float32).astype(float)
    check_against_enumeration(chain_of(scores, transitions, bounds), scores, transitions)


def training_case(n_labels, lengths, seed, partial):
    """Label 0 may not follow label 1. With `partial`, some tokens have a set of labels or none."""
    random = np.random.default_rng(seed)
    bounds = bounds_from_lengths(lengths)
    scores = random.normal(size=(bounds[-1], n_labels))
    transitions = random.normal(size=(n_labels + 1, n_labels + 1))
    transitions[1, 0] = -np.inf
    sets = [np.ones(n_labels, bool), np.arange(n_labels) % 2 == 0]
    allowed = np.vstack([np.eye(n_labels, dtype=bool), *sets])
    codes = random.choice([1, 2, *([n_labels, n_labels + 1] * partial)], bounds[-1])
    costs = ~allowed * random.random(n_labels)
    return scores, transitions, bounds, codes.astype(np.int32), allowed, costs


def loss_of(scores, transitions, bounds, codes, allowed, costs, dtype=np.float64):
    chain = chain_of(scores, transitions, bounds, dtype)
    loss, gradient = chain.log_loss(Gold(codes, allowed, costs, dtype))
    return loss, chain.scores[:, : scores.shape[1]], gradient


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(("n_labels", "lengths"), [(3, [4, 0, 1, 3]), (18, [2, 1, 2])])
def test_loss_equals_enumeration_and_gradients_finite_differences(
    n_labels, lengths, partial, monkeypatch
):
    monkeypatch.setattr("spacy_seqlab.lattice.chain._SHARD_TOKENS", 3)
    case = training_case(n_labels, lengths, 1, partial)
    scores, transitions, bounds, codes, allowed, costs = case
    loss, *gradients = loss_of(*case)

    def total(table):
        sequences = [table[start:end] for start, end in pairwise(bounds) if end > start]
        return sum(np.logaddexp.reduce(enumerated(rows, transitions)[1]) for rows in sequences)

    gold = np.where(allowed[codes], scores, -np.inf)
    assert loss == pytest.approx(total(scores + costs[codes]) - total(gold))
    for table, gradient in zip([scores, transitions], gradients, strict=True):
        for cell in np.ndindex(table.shape):
            value = table[cell]
            table[cell] = value + 1e-5
            above = loss_of(*case)[0]
            table[cell] = value - 1e-5
            below = loss_of(*case)[0]
            table[cell] = value
            assert gradient[cell] == pytest.approx((above - below) / 2e-5, abs=1e-7)


def test_single_precision_is_close_to_double():
    case = training_case(20, [30, 200, 1], 0, partial=True)
    for single, double in zip(loss_of(*case, np.float32), loss_of(*case), strict=True):
        np.testing.assert_allclose(single, double, rtol=1e-4, atol=1e-4)


def test_an_impossible_gold_path_has_infinite_loss():
    scores, transitions, bounds, _, allowed, costs = training_case(3, [2], 0, partial=False)
    codes = np.array([1, 0], np.int32)
    assert loss_of(scores, transitions, bounds, codes, allowed, costs)[0] == np.inf


def test_threads_change_no_bit(monkeypatch):
    case = training_case(5, [20] * 3000, 0, partial=True)
    results = []
    for threads in ["1", "2", "7"]:
        monkeypatch.setenv("SEQLAB_THREADS", threads)
        chain = chain_of(*case[:3])
        results.append([*loss_of(*case, np.float32), chain.best_labels(), chain.marginals()])
    np.testing.assert_equal(results[1:], [results[0]] * 2)


@pytest.mark.parametrize("n_labels", [2, 17, 70])
@pytest.mark.parametrize("forbidden", [0, 0.02])
def test_passing_over_hopeless_labels_changes_no_path_and_no_tie(n_labels, forbidden):
    random = np.random.default_rng(0)
    scores = random.integers(-9, 9, (300, n_labels)).astype(float)
    transitions = random.integers(-3, 3, (n_labels + 1, n_labels + 1)).astype(float)
    transitions[random.random(transitions.shape) < forbidden] = -np.inf
    best, pointers = transitions[-1, :-1] + scores[0], []
    for row in scores[1:]:
        via = best[:, None] + transitions[:-1, :-1]
        best, pointers = via.max(axis=0) + row, [via.argmax(axis=0), *pointers]
    path = [(best + transitions[:-1, -1]).argmax()]
    for back in pointers:
        path.append(back[path[-1]])
    assert chain_of(scores, transitions, np.array([0, 300])).best_labels().tolist() == path[::-1]
