"""`CRF` against sklearn-crfsuite: the same model, and the same habits."""

import ctypes
import inspect
import pickle
from pathlib import Path

import joblib
import numpy as np
import pytest
import sklearn_crfsuite
from scipy.stats import expon
from sklearn.base import clone
from sklearn.metrics import make_scorer
from sklearn.model_selection import GridSearchCV, RandomizedSearchCV
from sklearn_crfsuite import metrics, scorers

from spacy_seqlab import CRF

SAMPLE = Path(__file__).parents[2] / "corpus"
CONVERGED = {"epsilon": 1e-7, "delta": 1e-9, "max_iterations": 2000}


def features(rows, i):
    word, tag, _ = rows[i]
    token = {"bias": 1.0, "word": word.lower(), "end": word[-2:], "title": word.istitle()}
    token |= {"tag": tag, "before": rows[i - 1][0].lower()} if i else {"BOS": True}
    return token


def read(path, limit=None):
    blocks = path.read_text("utf-8").strip().split("\n\n")[:limit]
    sentences = [[line.split() for line in block.splitlines()] for block in blocks]
    X = [[features(rows, i) for i in range(len(rows))] for rows in sentences]
    return X, [[row[-1] for row in rows] for rows in sentences]


@pytest.fixture(scope="module")
def sample():
    return *read(SAMPLE / "train.conll"), read(SAMPLE / "dev.conll")[0]


@pytest.fixture(scope="module", params=["sample", pytest.param("es", marks=pytest.mark.corpora)])
def corpus(request):
    if request.param == "sample":
        return request.getfixturevalue("sample")
    folder = request.getfixturevalue("corpora") / "conll2002-spanish"
    return *read(folder / "esp.train", 400), read(folder / "esp.testa", 100)[0]


def both(X, y, **settings):
    return [kind(**CONVERGED | settings).fit(X, y) for kind in (CRF, sklearn_crfsuite.CRF)]


def seeded_peer(seed, X, y, **settings):
    """CRFsuite has no seed of its own: it shuffles with C's `rand`."""
    ctypes.CDLL(None).srand(seed)
    return sklearn_crfsuite.CRF(**settings).fit(X, y)


def mean_score(models, X, y):
    return np.mean([model.score(X, y) for model in models])


def check_same_model(X, y, new, **settings):
    ours, peer = both(X, y, **settings)
    assert ours.classes_ == peer.classes_
    assert sorted(ours.attributes_) == sorted(peer.attributes_)
    assert ours.num_attributes_ == peer.num_attributes_
    assert ours.state_features_ == pytest.approx(peer.state_features_, abs=0.01)
    assert ours.transition_features_ == pytest.approx(peer.transition_features_, abs=0.01)
    found, expected = (
        [
            [row[label] for label in ours.classes_]
            for rows in crf.predict_marginals(new)
            for row in rows
        ]
        for crf in (ours, peer)
    )
    np.testing.assert_allclose(found, expected, rtol=0, atol=0.005)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"c2": 0.1},
        {"min_freq": 3},
        {"all_possible_states": True},
        {"all_possible_transitions": True},
        {"min_freq": 2, "all_possible_states": True, "all_possible_transitions": True},
    ],
    ids=str,
)
def test_l2_gives_the_same_features_weights_and_marginals(corpus, settings):
    check_same_model(*corpus, **settings)


@pytest.mark.parametrize(("c1", "c2"), [(0.1, 0.1), (1.0, 0.0)])
def test_l1_reaches_the_same_objective(corpus, c1, c2):
    ours, peer = both(*corpus[:2], c1=c1, c2=c2, delta=1e-5)
    expected = peer.training_log_.last_iteration["loss"]
    assert ours.curve_[-1]["objective"] == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize(
    "settings",
    [
        {"algorithm": "l2sgd", "max_iterations": 30},
        {"algorithm": "l2sgd", "c2": 0.1, "calibration_eta": 0.01, "calibration_rate": 3.0}
        | {"calibration_samples": 50, "calibration_candidates": 5, "calibration_max_trials": 9}
        | {"period": 5, "delta": 0.01},
        {"algorithm": "ap"},
        {"algorithm": "ap", "epsilon": 0.01, "min_freq": 2, "all_possible_states": True},
        {"algorithm": "pa"},
        {"algorithm": "pa", "pa_type": 0, "error_sensitive": False, "averaging": False},
        {"algorithm": "pa", "pa_type": 2, "c": 0.01, "max_iterations": 20},
        {"algorithm": "arow"},
        {"algorithm": "arow", "variance": 0.1, "gamma": 5.0, "max_iterations": 20},
    ],
    ids=str,
)
def test_the_online_algorithms_score_about_as_well(corpus, settings):
    X, y, _ = corpus
    cut = len(X) * 2 // 3
    seen, unseen = (X[:cut], y[:cut]), (X[cut:], y[cut:])
    # The order of the sentences moves either library's score by up to a point.
    seeds = range(1, 4)
    ours = [CRF(**settings, seed=seed).fit(*seen) for seed in seeds]
    peers = [seeded_peer(seed, *seen, **settings) for seed in seeds]
    assert mean_score(ours, *unseen) > mean_score(peers, *unseen) - 0.015
    assert mean_score(ours, *seen) > mean_score(peers, *seen) - 0.01


def test_l2sgd_approaches_the_optimum(corpus):
    X, y, _ = corpus
    descent, exact = (
        CRF("l2sgd", max_iterations=200, period=0).fit(X, y),
        CRF(**CONVERGED).fit(X, y),
    )
    assert descent.state_features_ == pytest.approx(exact.state_features_, abs=0.05)
    # Its own curve sums losses under moving weights. L-BFGS measures the final ones as it starts.
    reached = descent.set_params(algorithm="lbfgs", warm_start=True).fit(X, y).curve_[0]
    assert reached["objective"] == pytest.approx(exact.curve_[-1]["objective"], rel=0.01)


@pytest.mark.parametrize(
    "spell",
    [
        lambda word: {"length": len(word) / 4, "count": word.count("e"), "less": -len(word) / 8},
        lambda word: {"title": word.istitle(), "never": False},
        lambda word: {"letters": list(word[:3]), "set": set(word[-2:])},
        lambda word: {"in": {"end": word[-1], "size": len(word) / 4, "deep": {"l": [word[0]]}}},
        lambda word: {b"bytes": word[-1].encode(), "é": "ü" + word[0]},
        lambda word: ["bias", "end=" + word[-1], "bias"],
    ],
    ids=["numbers", "bools", "lists", "nested", "bytes", "names"],
)
def test_each_kind_of_value_is_read_alike(sample, spell):
    X = [[spell(token["word"]) for token in xseq] for xseq in sample[0][:120]]
    check_same_model(X[:100], sample[1][:100], X[100:])


def test_the_arguments_have_the_same_names_order_and_defaults():
    ours, peer = (inspect.signature(kind).parameters for kind in (CRF, sklearn_crfsuite.CRF))
    expected = [(name, parameter.default) for name, parameter in peer.items()]
    assert [(name, parameter.default) for name, parameter in ours.items()][: len(peer)] == expected


def test_the_tutorial_runs_with_the_import_changed(sample, tmp_path):
    X, y, new = sample
    crf = CRF(algorithm="lbfgs", c1=0.1, c2=0.1, max_iterations=20, all_possible_transitions=True)
    labels = list(crf.fit(X, y).classes_)
    labels.remove("O")
    assert metrics.flat_f1_score(y, crf.predict(X), average="weighted", labels=labels) > 0.9
    assert "B-LOC" in metrics.flat_classification_report(y, crf.predict(X), labels=labels)
    assert not hasattr(clone(crf), "classes_")
    assert clone(crf).get_params() == crf.get_params()

    scorer = make_scorer(metrics.flat_f1_score, average="weighted", labels=labels)
    space = {"c1": expon(scale=0.5), "c2": expon(scale=0.05)}
    search = RandomizedSearchCV(
        crf, space, cv=2, n_iter=2, n_jobs=2, scoring=scorer, random_state=0, error_score="raise"
    ).fit(X, y)
    assert search.best_score_ > 0.4
    best = search.best_estimator_
    joblib.dump(best, tmp_path / "crf.joblib")
    for copy in joblib.load(tmp_path / "crf.joblib"), pickle.loads(pickle.dumps(search)):
        assert copy.predict(new) == best.predict(new)


@pytest.mark.parametrize("scoring", [None, scorers.flat_accuracy, scorers.sequence_accuracy])
def test_grid_search_finds_the_better_setting_from_object_arrays(sample, scoring):
    X, y = (np.array(part, dtype=object) for part in sample[:2])
    search = GridSearchCV(CRF(max_iterations=20), {"c2": [1e4, 0.1]}, cv=2, scoring=scoring)
    assert search.fit(X, y).best_params_ == {"c2": 0.1}
