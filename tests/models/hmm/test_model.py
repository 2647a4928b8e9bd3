"""`HMM` as its users see it."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from spacy_seqlab import HMM, SeqlabError

ODD_WORDS = ["", " ", "\0", "a\0b", "\ud800", "İstanbul", "ΟΔΟΣ", "😀", "東京", "x" * 100_000]


@pytest.mark.parametrize("order", range(5))
@pytest.mark.parametrize("word_states", [0, 400])
def test_context_settles_an_ambiguous_word(corpus, order, word_states):
    model = HMM(order, word_states).fit(*corpus)
    verb, noun = model.predict([["The", "cat", "walks", "."], ["The", "walks", "ended", "."]])
    assert (verb[2] == noun[1]) if order == 0 else (verb[2], noun[1]) == ("VBZ", "NNS")


@pytest.mark.parametrize("order", [2, 3, 5])
def test_a_model_remembers_as_many_labels_as_its_order(order):
    sentences = [[first, *["-"] * (order - 1), "?"] for first in "ab"] * 20
    tags = [[first, *["M"] * (order - 1), last] for first, last in ("AX", "BY")] * 20
    assert HMM(order).fit(sentences, tags).predict(sentences) == tags
    assert HMM(order - 1).fit(sentences, tags).predict(sentences) != tags


def test_a_word_state_lets_a_word_choose_the_next_label():
    sentences, tags = [["a", "?"], ["b", "?"]] * 20, [["P", "X"], ["P", "Y"]] * 20
    assert HMM().fit(sentences, tags).predict(sentences) == tags
    assert HMM(word_states=0).fit(sentences, tags).predict(sentences) != tags


def test_new_words_are_tagged_by_their_spelling(corpus):
    model = HMM(order=0).fit(*corpus)
    assert model.predict([["loudly", "jumped", "47", "Anna"]]) == [["RB", "VBD", "CD", "NNP"]]


def test_empty_input_passes_through(hmm):
    assert hmm.predict([]) == hmm.predict_marginals([]) == hmm.log_likelihood([]) == []
    assert hmm.predict([[], ["dog"], []]) == [[], ["NN"], []]


def test_a_long_sentence_does_not_underflow(hmm, corpus):
    words, tags = (sentences[0] * 2000 for sentences in corpus)
    assert hmm.predict([words]) == [tags]
    assert -math.inf < hmm.log_likelihood([words])[0] < -1000
    sums = [sum(row.values()) for row in hmm.predict_marginals_single(words)]
    np.testing.assert_allclose(sums, 1)


@given(st.lists(st.text(st.characters(exclude_categories=()), max_size=30), max_size=5))
@example(ODD_WORDS)
@example([""])
def test_any_string_is_tagged_and_leaves_its_neighbours_alone(hmm, corpus, words):
    tags, *others = hmm.predict([words, *corpus[0]])
    assert len(tags) == len(words)
    assert others == corpus[1]
    assert math.isfinite(hmm.log_likelihood([words])[0])


def test_odd_words_are_learned_and_saved():
    sentences = [[word] for word in ODD_WORDS if word != "\ud800"] * 3
    tags = [[ascii(word[:9])] for (word,) in sentences]
    model = HMM.from_bytes(HMM().fit(sentences, tags).to_bytes())
    assert model.predict(sentences) == tags


def test_one_token_is_enough_to_learn_from():
    assert HMM().fit([["a"]], [["X"]]).predict([["a", "B"]]) == [["X", "X"]]


def test_likelihood_prefers_usual_order_and_known_words(hmm):
    sentences = ["The dog sleeps .", "dog The . sleeps", "The aardvark sleeps ."]
    usual, shuffled, new = hmm.log_likelihood([sentence.split() for sentence in sentences])
    assert 0 > usual > shuffled > new


@pytest.mark.parametrize(
    ("sentences", "tags", "message"),
    [
        ([], [], "no labels"),
        ([["a"]], [[None]], "no labels"),
        (["a b"], [["X", "Y"]], "not a list of tokens"),
        ([["a"], [{"word": "b"}]], [["X"], ["Y"]], "Sequence 1 .* not a string"),
        ([["a"], ["b\ud800"]], [["X"], ["Y"]], "Sequence 1 .* surrogate"),
    ],
)
def test_bad_training_data_is_refused(sentences, tags, message):
    with pytest.raises(SeqlabError, match=message):
        HMM().fit(sentences, tags)


@pytest.mark.parametrize("name", ["order", "word_states"])
@pytest.mark.parametrize("value", [-1, 1.5, "2", True, None, 10**6])
def test_a_bad_setting_is_refused(corpus, name, value):
    with pytest.raises(SeqlabError, match=f"{name} = .* whole number"):
        HMM(**{name: value}).fit(*corpus)


@pytest.mark.parametrize("method", ["predict", "predict_marginals", "log_likelihood"])
def test_bad_use_is_explained(hmm, method):
    with pytest.raises(SeqlabError, match="not trained"):
        getattr(HMM(), method)([["a"]])
    with pytest.raises(SeqlabError, match="Sequence 1 has the token 3"):
        getattr(hmm, method)([["a"], ["b", 3]])


def test_a_table_of_successors_over_the_limit_is_refused(monkeypatch):
    numbers = np.random.default_rng(0).integers(200, size=(1000, 20))
    words, tags = numbers.astype(str).tolist(), (numbers % 2).astype(str).tolist()
    automaton = HMM(order=10).fit(words, tags).parameters_.automaton
    limit = automaton.successor.nbytes - 1
    assert automaton.probability.nbytes < limit
    monkeypatch.setattr("spacy_seqlab.models.hmm.transitions.MAX_TABLE_BYTES", limit)
    with pytest.raises(SeqlabError, match="Lower `order`"):
        HMM(order=10).fit(words, tags)


def test_too_many_labels_for_the_order_are_refused_and_the_model_is_kept(corpus):
    numbers = np.random.default_rng(0).integers(2000, size=(200, 50))
    tags = numbers.astype(str).tolist() * 5
    model = HMM(order=12).fit(*corpus)
    with pytest.raises(SeqlabError, match=r"order 12 with these 1,9\d\d labels .* Lower `order`"):
        model.fit(tags, tags)
    assert model.predict(corpus[0]) == corpus[1]
