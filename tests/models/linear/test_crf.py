import pickle

import numpy as np
import pytest

from spacy_seqlab import CRF, SeqlabError
from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.models.linear.likelihood import Likelihood
from spacy_seqlab.models.linear.selection import FeatureCounts, select_weights
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.targets import Targets

TEXT = ["Ada lives in Oslo", "Oslo likes Ada", "in Rome lives Bo"] * 3
X = [[{"word": word, "size": len(word) / 4} for word in line.split()] for line in TEXT]
y = [["PER", "O", "O", "LOC"], ["LOC", "O", "PER"], ["O", "LOC", "O", "PER"]] * 3


@pytest.fixture
def crf():
    return CRF(c2=0.1).fit(X, y)


def test_it_learns_and_takes_empty_and_unseen_input(crf):
    assert crf.predict(X) == y
    assert crf.score(X, y) == 1
    assert crf.predict([]) == []
    assert crf.predict([[], X[0], []]) == [[], y[0], []]
    for row in crf.predict_marginals_single([{}, {"new": "feature"}]):
        assert sum(row.values()) == pytest.approx(1)


def test_generators_arrays_and_empty_sequences_train_the_same_model(crf):
    assert CRF(c2=0.1).fit(map(iter, X), map(np.array, y)).to_bytes() == crf.to_bytes()
    assert CRF(c2=0.1).fit([[], *X, []], [[], *y, []]).state_features_ == crf.state_features_
    names = np.array([[["a", "b"], ["c", "b"]]], object)
    assert CRF().fit(names, [["A", "C"]]).predict(names) == [["A", "C"]]


def test_one_label_or_no_features_is_enough():
    assert CRF().fit([[{"a": 1}]], [["A"]]).predict([[{}, {}]]) == [["A", "A"]]
    bare = CRF().fit([[{}, {}]], [["A", "B"]])
    assert CRF.from_bytes(bare.to_bytes()).predict([[{}, {}]]) == [["A", "B"]]


def test_changing_its_lists_leaves_the_model_alone(crf):
    saved = crf.to_bytes()
    crf.classes_.remove("O")
    crf.attributes_.clear()
    assert crf.to_bytes() == saved
    assert crf.predict(X) == y
    assert crf.size_ == len(saved)


def test_an_unknown_label_is_not_a_label():
    crf = CRF(c2=0.1).fit(X, [[None, "", "O", "LOC"], *y[1:]])
    assert sorted(crf.classes_) == ["LOC", "O", "PER"]
    assert crf.predict(X) == y


def test_the_gradient_in_the_weights_equals_finite_differences():
    targets = Targets.from_lists([[None, "O", None, "LOC"], *y[1:]])
    encoder, matrix = DictEncoder.fit(X)
    chosen = select_weights(
        FeatureCounts.of(matrix, targets), Weights.zeros(len(encoder), 3, np.float64)
    )
    costs = CRF(margin=1, recall_cost=2)._costs(targets)
    loss = Likelihood(matrix.keep_features(chosen.features), targets, chosen.free, costs)
    point = np.random.default_rng(0).normal(size=len(chosen.free))
    steps = np.eye(len(point)) * 1e-5
    expected = [(loss(point + step)[0] - loss(point - step)[0]) / 2e-5 for step in steps]
    np.testing.assert_allclose(loss(point)[1], expected, atol=1e-6)


def test_recall_cost_favours_entities():
    tokens, labels = [[{"a": 1}]] * 5, [["O"]] * 3 + [["B"]] * 2
    assert CRF(c2=0.01).fit(tokens, labels).predict_single(tokens[0]) == ["O"]
    assert CRF(c2=0.01, recall_cost=2).fit(tokens, labels).predict_single(tokens[0]) == ["B"]


def test_patience_stops_early_at_the_best_dev_score(crf):
    early = CRF(c2=0.1, patience=2).fit(X, y, X, y)
    assert len(early.curve_) < len(crf.curve_)
    assert early.score(X, y) == max(point["dev"] for point in early.curve_)


def test_threads_do_not_change_the_model(monkeypatch):
    saved = set()
    for threads in "12":
        monkeypatch.setenv("SEQLAB_THREADS", threads)
        saved.add(CRF(c1=0.1, max_iterations=10).fit(X * 800, y * 800).to_bytes())
    assert len(saved) == 1


def test_copies_predict_the_same(tmp_path):
    path = tmp_path / "model.crf"
    crf = CRF(c1=np.float32(0.1), model_filename=str(path)).fit(X, y)
    copies = CRF(model_filename=path), CRF.from_disk(path), pickle.loads(pickle.dumps(crf))
    for copy in copies:
        assert copy.predict_marginals(X) == crf.predict_marginals(X)
        assert copy.state_features_ == crf.state_features_


def test_only_verbose_training_shows_progress(capsys):
    CRF().fit(X, y)
    assert "objective" not in capsys.readouterr().err
    CRF(verbose=True).fit(X, y)
    assert "objective" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["classes_", "attributes_", "size_", "state_features_"])
def test_an_untrained_model_says_how_to_train(name):
    assert not hasattr(CRF(), name)
    with pytest.raises(SeqlabError, match="Call fit"):
        getattr(CRF(), name)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ((None, y), "X is a NoneType"),
        (([], []), "no labels"),
        ((X, y[1:]), "9 sequences and y has 8"),
        ((X[:1], [["O"]]), "4 tokens and 1 labels"),
        ((X[0], y[0]), r"X\[0\] is a dict"),
        ((X[:1], ["OOOO"]), r"y\[0\] is a str"),
        (([[{}, "Ada"]], [["O", "O"]]), r"X\[0\]\[1\]: the token is 'Ada'"),
        (([[{}, {"a": None}]], [["O", "O"]]), r"X\[0\]\[1\]: the feature 'a' has the value None"),
        (([[{"a": np.nan}]], [["O"]]), "the value nan"),
        (([[{"a": [0.5]}]], [["O"]]), "0.5 is used as a feature's name"),
        (([[{}]], [[0]]), "label 0 is not a string"),
        (([[{}]], [[[["O"]]]]), r"label \['O'\] is not a string"),
        ((X, y, X), "both X_dev and y_dev"),
    ],
)
def test_bad_input_is_named_and_the_model_kept(crf, data, message):
    with pytest.raises(SeqlabError, match=message):
        crf.fit(*data)
    assert crf.predict(X) == y


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("algorithm", "adam"),
        ("c1", -1),
        ("c2", "0.1"),
        ("c2", np.nan),
        ("max_iterations", 2.5),
        ("num_memories", 0),
        ("all_possible_states", "false"),
        ("patience", 3),
        ("c3", 1),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(SeqlabError, match=f"CRF has.*{name}"):
        CRF().set_params(**{name: value}).fit(X, y)


@pytest.mark.parametrize("c1", [0, 0.1])
def test_training_ends_with_every_stopping_rule_off(c1):
    crf = CRF(c1=c1, epsilon=0, period=0, max_iterations=5000).fit(X * 20, y * 20)
    assert len(crf.curve_) < 2000


def test_quantized_weights_take_few_values_and_stay_near_the_exact_ones():
    draw = np.random.default_rng(0)
    X = [[{f"f{n}": draw.normal() for n in draw.choice(400, 9)}] for _ in range(300)]
    y = [[label] for label in draw.choice(["A", "B", "C"], len(X))]
    exact, rounded = (CRF(quantize=flag).fit(X, y).state_features_ for flag in (False, True))
    assert len(set(rounded.values())) <= 256 < len(set(exact.values()))
    step = max(map(abs, exact.values())) / 64
    assert all(abs(rounded.get(pair, 0) - exact[pair]) <= step / 2 for pair in exact)
