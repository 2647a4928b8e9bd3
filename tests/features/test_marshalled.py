"""The quick reading of features must agree with the one that training uses."""

from collections import OrderedDict
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_seqlab import CRF, MEMM, Perceptron, SeqlabError, WindowClassifier
from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.features.encoding.marshalled import score_marshalled

TEXTS = st.sampled_from(["", "a", "b", "a:b", ":", "0", "{", "\0", "é日", "\ud800", "x" * 300])
NAMES = st.lists(TEXTS, max_size=3) | st.lists(TEXTS, max_size=3).map(tuple)
NUMBERS = st.booleans() | st.integers(-(2**31), 2**31 - 1) | st.floats(-1e6, 1e6)
VALUES = st.recursive(TEXTS | NAMES | NUMBERS, lambda v: st.dictionaries(TEXTS, v), max_leaves=6)
TOKENS = st.lists(NAMES | st.dictionaries(TEXTS, VALUES, max_size=4), max_size=4)

X = [
    [{"word": "ada", "next": {"word": "left"}}, {"word": "left", "size": 0.5}, ["word:oslo"]],
    [["word:oslo"], {"word": "left", "tags": ["a", "b"]}],
]
Y = [["PER", "O", "LOC"], ["LOC", "O"]]


@pytest.fixture(scope="module")
def crf():
    return CRF(c2=0.1).fit(X, Y)


def random_weights(encoder):
    return np.random.default_rng(0).normal(size=(len(encoder), 32)).astype(np.float32)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(TOKENS, TOKENS)
def test_built_in_types_are_read_as_in_training(seen, unseen):
    encoder, tokens = DictEncoder.fit([seen])[0], seen + unseen
    weights, scores = random_weights(encoder), np.full((len(tokens), 32), np.nan, np.float32)
    assert score_marshalled(tokens, encoder.index, weights, scores)
    matrix = encoder.matrix([tokens])
    # Large values may cancel, so the error is measured against the largest.
    largest = np.abs(matrix.key_features.values).max(initial=1)
    np.testing.assert_allclose(scores, matrix.scores(weights), atol=1e-5 * largest)


def nested(depth):
    return {"a": nested(depth - 1) if depth else 2}


@pytest.mark.parametrize(
    "token",
    [
        {"a": np.float32(0.5)},
        {"a": np.float64(0.5)},
        {"a": np.str_("b")},
        {"a": Fraction(1, 2)},
        {"a": 2**40},
        {b"a": b"b"},
        {"a": {"b", "c"}},
        {"a": OrderedDict(b=2)},
        {"a", "b"},
        np.array(["a", "b"]),
        nested(40),
    ],
)
def test_other_types_are_read_as_in_training(token):
    sequences = [[{"c": 1}] * 300, [token, {"c": 2}]]
    encoder, matrix = DictEncoder.fit(sequences)
    weights = random_weights(encoder)
    np.testing.assert_array_equal(encoder.scores(sequences, weights), matrix.scores(weights))


@pytest.mark.parametrize(
    ("token", "message"),
    [
        ("Ada", "the token is 'Ada'"),
        (None, "the token is None"),
        ({"a": None}, "the feature 'a' has the value None"),
        ({"a": {"b": float("nan")}}, "the feature 'a:b' has the value nan"),
        ({"a": -1e18}, "the feature 'a' has the value -1e"),
        ({"a": 1j}, "the feature 'a' has the value 1j"),
        ({1: "a"}, "1 is used as a feature's name"),
        ({"a": [0.5]}, "0.5 is used as a feature's name"),
        (["a", ["b"]], r"\['b'\] is used as a feature's name"),
    ],
)
def test_a_bad_token_is_named(crf, token, message):
    with pytest.raises(SeqlabError, match=rf"X\[1\]\[1\]: {message}"):
        crf.predict([[{}] * 300, [{}, token]])
    for predict in crf.predict_single, crf.predict_marginals_single:
        with pytest.raises(SeqlabError, match=rf"X\[0\]\[1\]: {message}"):
            predict([{}, token])


@pytest.mark.parametrize(
    "model", [CRF(), Perceptron(), MEMM(), WindowClassifier(history="backward")], ids=repr
)
def test_one_sequence_is_labelled_as_in_a_batch(model):
    model.fit(X, Y)
    for xseq in [*X, [], [{}], tuple(X[0]), X[1] * 128, X[0] * 86]:
        assert model.predict_single(xseq) == model.predict([xseq])[0]
        assert model.predict_single(iter(xseq)) == model.predict([xseq])[0]
        assert model.predict_marginals_single(xseq) == model.predict_marginals([xseq])[0]


def test_one_sequence_goes_through_the_predict_of_a_subclass():
    class Shouting(CRF):
        def predict(self, X):
            return [[f"{label}!" for label in labels] for labels in super().predict(X)]

    assert Shouting().fit(X, Y).predict_single(X[1]) == ["LOC!", "O!"]


def test_one_sequence_is_labelled_by_the_latest_fit():
    crf = CRF().fit(X, Y)
    assert crf.predict_single(X[1]) == Y[1]
    assert crf.fit([["a", "b"]], [["A", "B"]]).predict_single(["a", "b"]) == ["A", "B"]
