"""Sets of allowed labels, in training and in prediction."""

import numpy as np
import pytest

import spacy_seqlab
from spacy_seqlab import CRF, HMM, Perceptron, SeqlabError, StructuredSVM
from spacy_seqlab.components.architectures import MODELS

WORDS = [["the", "cat", "sat"], ["a", "dog", "ran", "home"], ["dogs", "ran"]] * 3
TAGS = [["D", "N", "V"], ["D", "N", "V", "N"], ["N", "V"]] * 3
DICTS = [[{"word": word} for word in words] for words in WORDS]
ALLOWED = [[None, {"D", "V"}, "N"]]


@pytest.mark.parametrize("name", MODELS)
def test_every_model_keeps_to_the_allowed_labels(name):
    model = getattr(spacy_seqlab, name)().fit(WORDS, TAGS)
    paths = [path for path, _ in model.predict_nbest(WORDS[:1], 3, allowed=ALLOWED)[0]]
    for path in *paths, *model.predict(WORDS[:1], allowed=ALLOWED):
        assert path[1] in {"D", "V"}
        assert path[2] == "N"
    _, middle, last = model.predict_marginals(WORDS[:1], allowed=ALLOWED)[0]
    assert (middle["N"], last["N"]) == (0, pytest.approx(1))
    assert model.predict(WORDS[:1], allowed=[[None] * 3]) == model.predict(WORDS[:1])


def test_narrowing_conditions_the_probabilities():
    crf = CRF().fit(DICTS, TAGS)
    every = crf.predict_nbest(DICTS[:1], 27)[0]
    kept = {tuple(path): score for path, score in every if path[1] != "N" and path[2] == "N"}
    total = np.logaddexp.reduce(list(kept.values()))
    found = {tuple(p): s + total for p, s in crf.predict_nbest(DICTS[:1], 27, allowed=ALLOWED)[0]}
    assert found == pytest.approx(kept, abs=1e-5)


@pytest.mark.parametrize(
    "model", [CRF(c2=0.1), CRF("l2sgd", c2=0.1), Perceptron(), StructuredSVM()]
)
def test_a_label_is_learned_from_overlapping_choices_alone(model):
    X = [[["x"]], [["x"]], [["y"]], [["z"]]] * 5
    y = [[{"A", "B"}], [("C", "B")], [["A"]], ["C"]] * 5
    assert model.fit(X, y, X, y).predict(X[1:4]) == [["B"], ["A"], ["C"]]
    assert model.score(X, y) == model.curve_[-1]["dev"] == 1


@pytest.mark.parametrize(
    ("allowed", "message"),
    [
        ([[None, {"N", "X"}, None]], r"allowed\[0\]\[1\] has the label 'X'"),
        ([["X", None, None]], r"allowed\[0\]\[0\] has the label 'X'"),
        ([[None, None, set()]], r"allowed\[0\]\[2\] allows no label"),
        ([[None, ["N", 1], None]], "label 1 is not a string"),
        ([[None]], "3 tokens and 1 labels"),
        ([], "allowed has 0"),
        (["DNV"], r"allowed\[0\] is a str"),
    ],
)
def test_a_bad_choice_is_explained(allowed, message):
    with pytest.raises(SeqlabError, match=message):
        HMM().fit(WORDS, TAGS).predict(WORDS[:1], allowed=allowed)
