"""`spacy_seqlab.crfsuite` in python-crfsuite's place, and scikit-learn's habits."""

import pickle
import subprocess
import sys

import nltk.tag.crf
import numpy as np
import pycrfsuite
import pytest
from sklearn.model_selection import cross_val_predict

from spacy_seqlab import CRF, crfsuite

X = [[{"w": "a"}, {"w": "b", "next": {"n": 0.5}}], [["c"], {"w": "b"}, {"w": ["a"]}]] * 3
Y = [["P", "O"], ["Q", "O", "P"]] * 3


def opened(library, path, y=Y):
    trainer = library.Trainer(params={"c2": "0.1", "feature.possible_states": True}, verbose=False)
    for number, (tokens, labels) in enumerate(zip(X, y, strict=True)):
        trainer.append(library.ItemSequence(tokens) if number % 3 else tokens, labels, number // 5)
    trainer.train(str(path), holdout=1)
    tagger = library.Tagger()
    tagger.open(str(path))
    return tagger, trainer.logparser


@pytest.mark.parametrize("outside", ["O", ""])
def test_training_and_tagging_give_python_crfsuites_answers(tmp_path, outside):
    y = [[label.replace("O", outside) for label in labels] for labels in Y]
    answers = []
    for library in crfsuite, pycrfsuite:
        tagger, log = opened(library, tmp_path / library.__name__, y)
        assert tagger.labels() == ["P", outside, "Q"]
        assert tagger.tag(X[0]) == y[0]
        after_tag = tagger.marginal("P", 1)
        tagger.set(library.ItemSequence(X[1]))
        assert tagger.tag() == y[1]
        assert [point["num"] for point in log.iterations[:2]] == [1, 2]
        last, weights = log.last_iteration, []
        if outside:  # python-crfsuite's `info` fails on an empty label
            info = tagger.info()
            assert info.attributes["w:b"] == "1"
            weights = info.transitions["Q", "O"], info.state_features["c", "P"]
        figures = after_tag, tagger.marginal("Q", 0), tagger.probability(["P", outside, "P"])
        answers.append([*figures, *weights, last["loss"], last["item_accuracy_float"]])
    assert answers[0] == pytest.approx(answers[1], abs=0.005)


def test_a_dump_has_crfsuites_layout(tmp_path):
    path = tmp_path / "model"
    opened(pycrfsuite, path)
    dumps = []
    for library in crfsuite, pycrfsuite:
        tagger, data = library.Tagger(), path.read_bytes()
        with tagger.open_inmemory(data):
            tagger.dump(str(tmp_path / "dump"))
        lines = (tmp_path / "dump").read_text().partition("LABELS")[2].splitlines()
        dumps.append([line[:-3] if "-->" in line else line for line in lines])
    assert dumps[0] == dumps[1]


@pytest.mark.parametrize("algorithm", ["lbfgs", "l2sgd", "ap", "passive-aggressive", "arow"])
def test_parameters_are_crfsuites(algorithm):
    ours = crfsuite.Trainer(algorithm, verbose=False)
    assert ours.get_params() == pycrfsuite.Trainer(algorithm).get_params()
    assert all(map(ours.help, ours.params()))
    ours.set_params(ours.get_params() | {"max_iterations": 3})
    ours.append(X[1], Y[1])
    ours.train("")
    assert 0 < len(ours.logparser.iterations) <= 3


def test_item_sequences_are_crfsuites():
    assert (
        crfsuite.ItemSequence(X[1] + X[0]).items() == pycrfsuite.ItemSequence(X[1] + X[0]).items()
    )
    model = CRF(c2=0.01).fit(map(pycrfsuite.ItemSequence, X), Y)
    assert model.predict_single(crfsuite.ItemSequence(X[1])) == Y[1]


def test_append_copies_the_features(tmp_path):
    trainer, token = crfsuite.Trainer(verbose=False), {"inner": {}}
    for word in "ab":
        token["inner"]["w"] = word
        trainer.append([token], [word.upper()])
    trainer.train(tmp_path / "model")
    assert CRF.from_disk(tmp_path / "model").attributes_ == ["inner:w:a", "inner:w:b"]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda tagger: crfsuite.Tagger().labels(), "not opened"),
        (lambda tagger: tagger.marginal("Z", 0), "no label 'Z'"),
        (lambda tagger: tagger.marginal("P", 2), "no position 2"),
        (lambda tagger: tagger.probability(["P"]), "2 tokens and yseq 1"),
        (lambda tagger: crfsuite.Trainer("ap", {"c1": 1}), "not found: c1"),
        (lambda tagger: crfsuite.Trainer("sgd"), "sgd"),
        (lambda tagger: crfsuite.Trainer().append(X[0], Y[1]), "2 tokens and 3 labels"),
        (lambda tagger: crfsuite.Trainer().append(["a"], ["P"]), "holds a string"),
        (lambda tagger: crfsuite.Trainer().train(""), "no sequences"),
    ],
)
def test_misuse_is_named(misuse, message):
    model = CRF().fit(X, Y)
    model.tagger_.set(X[0])
    with pytest.raises(ValueError, match=message):
        misuse(model.tagger_)


def test_nltks_tagger_gives_the_same_answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    data = [[("Dogs", "N"), ("bark", "V")], [("The", "D"), ("cats", "N"), ("sleep", "V")]] * 2
    answers = []
    for library in crfsuite, pycrfsuite:
        monkeypatch.setattr(nltk.tag.crf, "pycrfsuite", library)
        tagger = nltk.tag.crf.CRFTagger()
        tagger.train(data, str(tmp_path / "model"))
        answers.append(tagger.tag_sents([["The", "dogs", "sleep"], ["Cats", "bark", "bark"], []]))
    assert answers[0] == answers[1]


def test_usaddress_gives_the_same_answers(monkeypatch):
    import usaddress

    addresses = ["123 Main St. Suite 100 Chicago, IL", "PO Box 7, Old Town ME 04468", "5th & Pine"]
    theirs, tagger = list(map(usaddress.parse, addresses)), crfsuite.Tagger()
    tagger.open(usaddress.MODEL_PATH)
    monkeypatch.setattr(usaddress, "TAGGER", tagger)
    assert list(map(usaddress.parse, addresses)) == theirs


def test_the_tagger_and_the_log_follow_the_fit():
    model = CRF(max_iterations=2)
    assert model.tagger_ is model.training_log_ is None
    assert model.fit(X, Y).tagger_.labels() == ["P", "O", "Q"]
    assert model.training_log_.last_iteration["num"] == 2
    weights = model.state_features_
    assert weights is model.state_features_
    assert pickle.loads(pickle.dumps(model)).tagger_.tag(X[0]) == model.predict_single(X[0])
    assert model.fit(X[:1], Y[:1]).tagger_.labels() == ["P", "O"]
    assert model.state_features_ != weights


@pytest.mark.parametrize("folds", [2, 6])
def test_cross_val_predict(folds):
    assert list(cross_val_predict(CRF(c2=0.01), X, Y, cv=folds)) == Y


def test_predictions_are_lists_to_everything_else():
    found = CRF(c2=0.01).fit(X, Y).predict(X[::2])
    assert np.concatenate([found, found]).shape == (6, 2)
    assert np.unique(found).tolist() == ["O", "P"]
    assert type(pickle.loads(pickle.dumps(found))) is list


def test_an_empty_label_is_warned_of():
    with pytest.warns(UserWarning, match='"" counts as unknown'):
        CRF().fit(X[:1], [["P", ""]])


def test_eli5_explains_the_weights_even_if_it_is_imported_last():
    program = (
        "from spacy_seqlab import CRF; model = CRF().fit([[['a'], ['b']]], [['P', 'O']]);"
        "import eli5; print(eli5.explain_weights(model).targets[0].feature_weights.pos[0].feature)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "b"
