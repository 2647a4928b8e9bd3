import pickle
import random

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score

from spacy_seqlab import HMM, HMMClassifier, NGramModel, SeqlabError


def coin(heads):
    return HMM.from_probabilities({"s": 1}, {"s": {"s": 1}}, {"s": {"H": heads, "T": 1 - heads}})


def walks(stay, seed, count=12):
    """Both symbols are equally common at any `stay`, so only order tells the classes apart."""
    flips = np.array(random.Random(seed).choices([0, 1], [stay, 1 - stay], k=count * 40))
    return np.array(["a", "b"])[flips.cumsum() % 2].reshape(count, 40).tolist()


X, Y = walks(0.9, 0) + walks(0.1, 1), ["sticky"] * 12 + ["restless"] * 12


@pytest.fixture(scope="module")
def classifier():
    return HMMClassifier(max_iterations=60).fit(X, Y)


def test_classes_are_told_apart_by_order_alone(classifier):
    assert classifier.classes_ == ["restless", "sticky"]
    assert classifier.score(walks(0.9, 2) + walks(0.1, 3), Y) == 1
    assert classifier.predict([list("aaaaaaaaa?bbbbbbbbb")]) == ["sticky"]
    assert classifier.predict([]) == []


def test_bayes_rule():
    coins = HMMClassifier.from_models(
        {"fair": coin(0.5), "bent": coin(0.9)}, {"fair": 3, "bent": 1}
    )
    joint = np.array([3 * 0.5**3, 0.9 * 0.9 * 0.1])
    assert coins.predict_proba([list("HHT")])[0] == pytest.approx(joint / joint.sum())
    assert coins.predict([["H"] * 5000]) == ["bent"]
    with pytest.raises(SeqlabError, match="Sequence 1 is impossible under every"):
        coins.predict([["H"], ["edge"]])


def test_the_commoner_class_wins_among_equals():
    fitted = HMMClassifier(1, prior=0).fit([["a"]] * 4, np.array([7, 7, 7, 3]))
    assert fitted.predict_proba([["a"]])[0] == pytest.approx([0.25, 0.75])
    assert HMMClassifier.from_bytes(fitted.to_bytes()).predict([["a"]]) == [7]


def test_pickling(classifier):
    copy = pickle.loads(pickle.dumps(classifier))
    assert np.array_equal(copy.predict_proba(X), classifier.predict_proba(X))


def test_cross_validation():
    assert cross_val_score(HMMClassifier(max_iterations=60), X, Y, cv=2).min() == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: HMMClassifier().fit(["ACGT"], ["x"]), "not a list of tokens"),
        (lambda: HMMClassifier().fit([["a"]], ["x", "y"]), "1 sequences and y has 2"),
        (lambda: HMMClassifier().fit([["a"]], [["x"]]), "one class a sequence"),
        (lambda: HMMClassifier().fit([["a"], []], ["x", "y"]), "'y' has no symbols"),
        (lambda: HMMClassifier().fit([["a"], [1]], ["x", "y"]), "Sequence 1 has the token 1"),
        (lambda: HMMClassifier().predict([["a"]]), "not trained"),
        (lambda: HMMClassifier.from_models({"x": HMM()}), "trained HMMs"),
        (lambda: HMMClassifier.from_models({"x": coin(1)}, {"y": 1}), "for each class"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SeqlabError, match=message):
        call()


@pytest.mark.parametrize("model", [coin(0.9), NGramModel(1, "none").fit([list("HHHT")])])
def test_ranking(model):
    candidates = ["TT", "??", "HH", "HT"]
    ranked = sorted(zip(model.log_likelihood(map(list, candidates)), candidates, strict=True))
    assert [words for _, words in ranked] == ["??", "TT", "HT", "HH"]
