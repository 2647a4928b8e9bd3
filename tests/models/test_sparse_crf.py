"""The sparse CRF's mathematics, against enumeration and finite differences."""

import itertools
import random

import numpy as np
import pytest

from spacy_seqlab import SeqlabError, SparseCRF
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.morphology import model as module
from spacy_seqlab.models.morphology.parts import LabelParts
from spacy_seqlab.models.morphology.rules import rule_for
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets

ENDINGS = {"a": "NOUN\tCase=Nom", "um": "NOUN\tCase=Acc", "o": "VERB\t_", "us": "ADJ\tCase=Nom"}


def corpus(count, seed=0):
    rng = random.Random(seed)
    endings = [rng.choices(list(ENDINGS), k=rng.randint(1, 3)) for _ in range(count)]
    words = [["".join(rng.choices("bklmt", k=2)) + end for end in row] for row in endings]
    return words, [[ENDINGS[end] for end in row] for row in endings]


def test_it_learns_and_keeps_to_allowed_labels():
    model = SparseCRF().fit(*corpus(100))
    assert model.score(*corpus(50, seed=1)) > 0.98
    assert model.predict([["bka"]], allowed=[["VERB\t_"]]) == [["VERB\t_"]]
    assert SparseCRF.from_bytes(model.to_bytes()).predict([["xum"]]) == [["NOUN\tCase=Acc"]]


@pytest.fixture
def objective(monkeypatch):
    """That of a training in which some labels are missing."""
    found, real = [], module.lbfgs
    monkeypatch.setattr(module, "lbfgs", lambda f, *a, **k: found.append(f) or real(f, *a, **k))
    words, labels = corpus(8)
    labels[0][0] = None
    SparseCRF(max_iterations=1).fit(words, labels)
    return found[0]


def changes_for(objective):
    size = len(objective.free) + objective.evidence_weights.size
    return np.random.default_rng(0).normal(0, 0.1, size).astype(np.float32)


def test_the_loss_sums_over_the_paths_of_candidates(objective):
    changes, offers, parts = changes_for(objective), objective.offers, objective.parts
    weights, evidence = objective.weights(changes)
    scores = offers.scores(objective.matrix.scores(weights.states), parts, evidence)
    members = np.split(parts.matrix.columns, parts.matrix.bounds[1:-1])

    def score(path):
        labels = [-1, *offers.labels[list(path)], -1]
        pairs = (
            weights.transitions[np.ix_(members[a], members[b])]
            for a, b in itertools.pairwise(labels)
        )
        return sum(pair.sum() for pair in pairs) + (scores + objective.costs)[list(path)].sum()

    expected = 0.0
    for start, end in itertools.pairwise(objective.matrix.bounds):
        paths = list(
            itertools.product(*(range(*offers.bounds[t : t + 2]) for t in range(start, end)))
        )
        gold = [path for path in paths if set(path) <= set(objective.gold)]
        expected += np.logaddexp.reduce(list(map(score, paths)))
        expected -= np.logaddexp.reduce(list(map(score, gold)))
    assert objective(changes)[0] == pytest.approx(expected, rel=1e-5)


def test_the_gradient_is_the_slope_of_the_loss(objective):
    changes = changes_for(objective)
    gradient, rng = objective(changes)[1], np.random.default_rng(1)
    n_pairs = objective.free.pairs.size
    edges = [0, len(objective.free) - n_pairs, len(objective.free), len(changes)]
    for start, end in itertools.pairwise(edges):
        step = np.zeros_like(changes)
        step[start:end] = rng.normal(0, 1e-3, end - start)
        slope = (objective(changes + step)[0] - objective(changes - step)[0]) / 2
        assert gradient @ step == pytest.approx(slope, rel=0.01)


def test_the_commonest_parts_get_weights_and_every_word_class_does():
    labels = [f"NOUN\tForm={number}" for number in range(200)] + ["X\t_"]
    names = LabelParts.of(labels, np.arange(201, 0, -1)).names
    assert (names[:3], len(names)) == (["NOUN", "X", "Form=0"], 128)


@pytest.mark.parametrize(
    ("word", "lemma"),
    [("gesagt", "sagen"), ("went", "go"), ("cats", "cat"), ("İyi", "iyi"), ("a", "a")],
)
def test_a_rule_leads_from_its_word_to_its_lemma(word, lemma):
    assert rule_for(word, lemma).applied_to(word.lower()) == lemma


def test_spans_are_refused():
    spans = TrainingSet(
        Tokens.from_sentences([["a"]]), Targets.from_lists([["O"]]), legal=np.ones((2, 2), bool)
    )
    with pytest.raises(SeqlabError, match="cannot keep to a scheme"):
        SparseCRF().learn(spans)
