"""The window classifier and the MEMM."""

from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.tokens import Span
from spacy.training import Example

from spacy_seqlab import CRF, MEMM, SeqlabError, WindowClassifier
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.components.architectures import memm, window_classifier
from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.formats import read_docs
from spacy_seqlab.models.linear.local import LocalLikelihood
from spacy_seqlab.models.linear.selection import FeatureCounts, select_weights
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.targets import Targets

SAMPLE = Path(__file__).parents[3] / "corpus"


def letters(*words):
    return [[{"letter": letter} for letter in word] for word in words]


def examples(path, nlp):
    return [Example(without_labels(doc, nlp.vocab), doc) for doc in read_docs(path, nlp.vocab)]


@pytest.mark.parametrize("history", [None, "forward", "backward"])
def test_the_gradient_equals_finite_differences(history):
    random = np.random.default_rng(0)
    y = [[], ["A", "B", None, "C", "A"], ["C"], [None, "B", "B", "C"], []]
    encoder, matrix = DictEncoder.fit(
        [[{"x": random.normal(), "w": "ab"[random.integers(2)]} for _ in row] for row in y]
    )
    targets, start = Targets.from_lists(y), Weights.zeros(len(encoder), 3, np.float64)
    start.transitions[0, 2] = -np.inf
    chosen = select_weights(
        FeatureCounts.of(matrix, targets), start, min_freq=-np.inf, all_transitions=True
    )
    matrix = matrix.keep_features(chosen.features)
    loss = LocalLikelihood(matrix, targets, chosen.free, 0.7 * ~targets.allowed, history)
    point = random.normal(size=len(chosen.free))
    steps = 1e-6 * np.eye(len(point))
    differences = [(loss(point + step)[0] - loss(point - step)[0]) / 2e-6 for step in steps]
    assert loss(point)[1] == pytest.approx(differences, abs=1e-6)


def test_the_memm_trains_on_the_probability_that_it_predicts():
    X, y = letters("abc", "ba", "cab"), [list("XYY"), list("YX"), list("ZXZ")]
    model = MEMM(c2=0, margin=0, max_iterations=2).fit(X, y)
    ranked = zip(model.predict_nbest(X, 27), y, strict=True)
    logs = [log for paths, gold in ranked for path, log in paths if path == gold]
    assert -sum(logs) == pytest.approx(model.curve_[-1]["objective"], abs=1e-4)


def test_label_bias_misleads_the_memm_and_not_the_crf():
    """After `r` each path has one way on, so the MEMM cannot let the vowel speak against it."""
    rib, rob = ["r1", "i", "b"], ["r2", "o", "b"]
    X, y = letters("rib", "rib", "rib", "rob") * 25, [rib, rib, rib, rob] * 25
    wrong = MEMM().fit(X, y).predict(letters("rib", "rob"))
    assert wrong[0] == rib
    assert wrong[1][0] == "r1"
    assert CRF(all_possible_transitions=True).fit(X, y).predict(letters("rib", "rob")) == [rib, rob]


@pytest.mark.parametrize(
    ("history", "solved"), [(None, []), ("forward", ["ax"]), ("backward", ["xa"])]
)
def test_history_carries_a_label_in_its_direction(history, solved):
    def solves(word):
        X, y = letters(word, word.replace("a", "b")) * 10, [["A", "A"], ["B", "B"]] * 10
        return WindowClassifier(history=history).fit(X, y).score(X, y) == 1

    assert list(filter(solves, ["ax", "xa"])) == solved


def test_a_narrow_beam_misses_a_path_that_starts_badly():
    X = letters("ax") * 100
    y = [["A", end] for end in "PQR"] * 20 + [["B", "S"]] * 40
    exact, narrow = (MEMM(beam_width=width, margin=0).fit(X, y) for width in (None, 1))
    assert exact.predict(X[:1], beam_width=1) == narrow.predict(X[:1])
    assert narrow.predict(X[:1])[0][0] == "A"
    assert exact.predict(X[:1]) == narrow.predict(X[:1], beam_width=2) == [["B", "S"]]
    assert exact.predict(X[:1], beam_width=1, allowed=[["B", None]]) == [["B", "S"]]


@pytest.mark.parametrize("kind", [WindowClassifier, MEMM])
def test_patience_keeps_the_weights_that_are_best_on_dev(kind):
    X, y = letters("ab", "ac", "cb") * 5, [list("XY"), list("XZ"), list("ZY")] * 5
    dev = letters("ab", "cc"), [list("XY"), list("ZX")]
    model = kind(patience=2).fit(X, y, *dev)
    assert len(model.curve_) < len(kind().fit(X, y).curve_)
    assert model.score(*dev) == max(point["dev"] for point in model.curve_[1:])
    with pytest.raises(SeqlabError, match="needs dev data"):
        kind(patience=2).fit(X, y)


@pytest.mark.parametrize(
    "model", [WindowClassifier(history="left"), MEMM(beam_width=0), MEMM(c2=-1)], ids=repr
)
def test_a_bad_setting_is_named(model):
    with pytest.raises(SeqlabError, match=r"has (history|beam_width|c2) = "):
        model.fit(letters("a"), [["X"]])


@pytest.mark.parametrize(("kind", "build"), [(WindowClassifier, window_classifier), (MEMM, memm)])
def test_a_config_has_the_defaults_of_the_class(kind, build):
    assert build().get_params() == kind().get_params()


@pytest.mark.parametrize("scheme", ["BIO", "BILOU"])
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("WindowClassifier", {"history": None}),
        ("WindowClassifier", {"history": "forward"}),
        ("WindowClassifier", {"history": "backward"}),
        ("MEMM", {"beam_width": 1}),
    ],
)
def test_every_search_keeps_an_entity_that_is_set_anywhere(name, settings, scheme):
    nlp = spacy.blank("en")
    model = {"@architectures": f"spacy_seqlab.{name}.v1", **settings}
    nlp.add_pipe("seqlab_ner", config={"model": model, "scheme": scheme})
    training = examples(SAMPLE / "train.conll", nlp)[:30]
    nlp.initialize(lambda: training)
    gold = next(e.reference for e in training if any(len(ent) > 1 for ent in e.reference.ents))
    for place in range(len(gold)):
        doc = without_labels(gold, nlp.vocab)
        doc.set_ents([Span(doc, place, place + 1, "LOC")], default="missing")
        assert (place, place + 1, "LOC") in [(e.start, e.end, e.label_) for e in nlp(doc).ents]
    assert nlp.evaluate(training)["ents_f"] > 0.9


@pytest.mark.corpora
@pytest.mark.parametrize("name", ["WindowClassifier", "MEMM"])
def test_accuracy_on_english_parts_of_speech(corpora, name):
    nlp = spacy.blank("en")
    model = {"@architectures": f"spacy_seqlab.{name}.v1"}
    nlp.add_pipe("seqlab_tagger", config={"model": model, "attribute": "pos"})
    training, test = (
        examples(corpora / f"ud-english-ewt/en_ewt-ud-{split}.conllu", nlp)
        for split in ("train", "test")
    )
    nlp.initialize(lambda: training)
    accuracy = nlp.evaluate(test)["pos_acc"]
    print(name, accuracy)
    assert accuracy >= 0.943
