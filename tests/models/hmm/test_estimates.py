"""The counts, and the distributions estimated from them."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import HMM
from spacy_seqlab.models.ngrams import GAP

tokens = st.tuples(st.sampled_from(["a", "b", "A", "ab", "7"]), st.sampled_from([*"XYZ", None]))


@st.composite
def models(draw):
    sentences = [[("a", "X")], *draw(st.lists(st.lists(tokens, max_size=6), max_size=8))]
    sentences *= draw(st.sampled_from([1, 5, 12]))
    words, tags = ([[pair[side] for pair in pairs] for pairs in sentences] for side in (0, 1))
    return HMM(draw(st.integers(0, 4)), draw(st.sampled_from([0, 2, 50]))).fit(words, tags)


def transition_table(automaton):
    """`[context, state]`, and a last column for stopping."""
    labels = np.append(automaton.state_labels, -1)
    return automaton.probability[:, labels] * automaton.share[automaton.previous]


@given(models())
def test_transitions_are_positive_and_sum_to_one(model):
    table = transition_table(model.parameters_.automaton)
    assert (table > 0).all()
    np.testing.assert_allclose(table.sum(axis=1), 1)


@given(models())
def test_known_words_take_all_of_a_word_state_and_at_most_all_of_another(model):
    counts, known = model.parameters_.counts, model.parameters_.lexicon.known
    sums = np.bincount(known.states, known.weights, len(counts.state_labels))
    np.testing.assert_allclose(sums[counts.first_word_state :], 1)
    assert (sums[counts.states] > 0).all()
    assert (sums <= 1 + 1e-9).all()


def test_stopping_a_known_word_and_a_new_word_share_all_the_probability():
    model = HMM(order=0).fit([["a"], ["a", "A", "b"]], [["X"], ["X", "X", "X"]])
    stop, *alone = np.exp(model.log_likelihood([[], ["a"], ["A"], ["b"], ["z"], ["Z"]]))
    # With one label, "z" and "Z" stand for all new words, but for the chance of their spelling.
    words = np.array(alone) / stop * [1, 1, 1, 257**2, 257**2]
    assert stop + words.sum() == pytest.approx(1)


@given(models())
def test_only_the_last_labels_within_the_order_matter(model):
    automaton = model.parameters_.automaton
    table = transition_table(automaton)

    def after(states):
        context = automaton.start
        for state in states:
            context = automaton.successor[automaton.memory[context], state]
        return table[context]

    for recent in product([0, len(automaton.state_labels) - 1], repeat=model.order):
        np.testing.assert_allclose(after([0, *recent]), after([1, 1, *recent]))


@pytest.mark.parametrize("missing", [None, ""])
def test_a_token_with_no_label_is_not_counted_and_breaks_the_history(missing):
    counts = HMM().fit([["a", "skipped", "b"]], [["X", missing, "Y"]]).parameters_.counts
    assert counts.vocabulary == ["a", "b"]
    assert counts.emitted.tolist() == [1, 1]
    x, y, edge = 0, 2, 4
    assert counts.ngrams.grams.T.tolist() == [[x, edge, GAP], [y, GAP, GAP], [edge, y, GAP]]


def test_a_sentence_with_no_labels_changes_nothing(hmm, corpus):
    words, tags = corpus
    model = HMM().fit([*words, ["Not", "labelled"], []], [*tags, [None, None], []])
    assert model.log_likelihood(words) == hmm.log_likelihood(words)


@pytest.mark.parametrize(("times", "possible"), [(100, True), (1000, False)])
def test_one_odd_label_of_a_very_common_word_is_dropped(times, possible):
    model = HMM().fit([["the"]] * (times + 1) + [["dog"]], [["DT"]] * times + [["NN"]] * 2)
    assert (model.predict_marginals_single(["the"])[0]["NN"] > 0) == possible
