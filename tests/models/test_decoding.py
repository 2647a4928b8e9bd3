"""N-best, beam search and posterior decoding, against enumeration."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import CRF, HMM, SeqlabError
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.models import decoding
from spacy_seqlab.numeric.simd import pad_rows

WORDS = [["a", "b", "c"], ["b", "a"], ["c", "c", "a", "b"], ["a"], ["b", "b", "c"]]
TAGS = [["X", "Y", "Z"], ["X", "Y"], ["Y", "Z", "Z", "X"], ["X"], ["Z", "Y", "X"]]


def chain_of(scores, transitions):
    bounds = np.array([0, 0, len(scores)])
    return Chain(
        pad_rows(scores, -np.inf, np.float64), Transitions(transitions, np.float64), bounds
    )


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 4), st.integers(1, 30))
def test_the_n_best_equal_enumeration(seed, n_labels, length, n):
    random = np.random.default_rng(seed)
    scores, transitions = (
        random.normal(size=(length, n_labels)),
        random.normal(size=[n_labels + 1] * 2),
    )
    transitions[1:-1][random.random(transitions[1:-1].shape) < 0.2] = -np.inf
    totals = {
        path: scores[range(length), path].sum()
        + sum(transitions[p] for p in pairwise([-1, *path, -1]))
        for path in product(range(n_labels), repeat=length)
    }
    expected = sorted((path for path in totals if totals[path] > -np.inf), key=totals.get)[::-1][:n]
    labels, log_scores = decoding.ranked_labels(chain_of(scores, transitions), n)
    assert list(map(tuple, labels[: len(expected)].tolist())) == expected
    log_total = np.logaddexp.reduce(list(totals.values()))
    rest = [-np.inf] * (n - len(expected))
    assert log_scores[:, 1] == pytest.approx([totals[path] - log_total for path in expected] + rest)


def test_a_narrow_beam_takes_the_garden_path_and_a_wide_one_does_not():
    transitions = np.zeros((3, 3))
    transitions[0, :2] = -5
    chain = chain_of(np.array([[1.0, 0], [0, 0.5]]), transitions)
    assert decoding.best_labels(chain, 1).tolist() == [0, 1]
    assert decoding.best_labels(chain, 2).tolist() == decoding.best_labels(chain).tolist() == [1, 1]
    transitions[0, :2] = -np.inf
    with pytest.raises(SeqlabError, match="Widen the beam"):
        decoding.best_labels(chain_of(np.array([[1.0, 0], [0, 0.5]]), transitions), 1)


@pytest.mark.parametrize("model", [*(HMM(order=order) for order in range(4)), CRF()], ids=repr)
def test_all_paths_add_up_to_the_marginals(model):
    spell = (lambda word: {"word": word}) if isinstance(model, CRF) else str
    model.fit([list(map(spell, words)) for words in WORDS], TAGS)
    X = [list(map(spell, ["b", "new", "a", "c"])), []]
    paths, empty = model.predict_nbest(X, 100)
    assert empty == [([], 0.0)]
    assert paths[0][0] == model.predict(X)[0] == model.predict(X, beam_width=100)[0]
    assert len({tuple(tags) for tags, _ in paths}) == len(paths) > 1
    assert model.predict_nbest(X, 2)[0] == paths[:2]
    for position, marginals in enumerate(model.predict_marginals(X)[0]):
        for label, marginal in marginals.items():
            summed = sum(math.exp(score) for tags, score in paths if tags[position] == label)
            assert summed == pytest.approx(marginal, abs=1e-6)
        assert model.predict_posterior(X)[0][position] == max(marginals, key=marginals.get)


@pytest.mark.parametrize("n", [0, 2.5, 10**9])
def test_a_bad_count_is_refused(n):
    with pytest.raises(SeqlabError, match="whole number from 1"):
        HMM().fit(WORDS, TAGS).predict_nbest(WORDS, n)
