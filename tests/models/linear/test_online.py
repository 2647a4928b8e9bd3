"""The online learners, against enumeration and against their textbook updates."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.special import logsumexp

from spacy_seqlab import CRF, Perceptron, SeqlabError, StructuredSVM
from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.models.linear.encoded import DevSet, EncodedSet
from spacy_seqlab.models.linear.online import OnlineTraining
from spacy_seqlab.models.linear.weights import FreeWeights, Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.optimize import online
from spacy_seqlab.optimize.loop import Stopping
from spacy_seqlab.optimize.online_kernel import Rule

LABELS, NAMES = ["A", "B", "C"], ["p", "q", "r", "s"]
Y = [["A", None, "C", "B"], ["B", {"A", "C"}, "A"], ["C"], [], ["A", "A", "B"]]
WORDS = [["the", "cat", "sat"], ["a", "dog", "ran", "home"], ["dogs", "ran"]] * 3
TAGS = [["D", "N", "V"], ["D", "N", "V", "N"], ["N", "V"]] * 3
MODELS = [Perceptron(), StructuredSVM(), *map(CRF, ["l2sgd", "ap", "pa", "arow"])]


class Toy:
    """A random set with a base, in which C may not follow B. Weights are flat changes."""

    def __init__(self, seed, margin):
        rng = np.random.default_rng(seed)
        self.values = [rng.normal(size=(len(row), len(NAMES))) for row in Y]
        X = [[dict(zip(NAMES, token, strict=True)) for token in rows] for rows in self.values]
        start = Weights.zeros(len(NAMES), 3)
        start.states[:, :3], start.transitions[:] = rng.normal(size=(4, 3)), rng.normal(size=(4, 4))
        start.transitions[1, 2] = -np.inf
        self.encoded = EncodedSet(
            DictEncoder.fit(X)[1], Targets.from_lists(Y, LABELS), start, None, ""
        )
        self.free = FreeWeights(start, np.ones((4, 3), bool), np.ones((4, 4), bool))
        self.costs, self.margin = margin * ~self.encoded.targets.allowed, margin
        self.training = OnlineTraining(self.encoded, self.costs)

    def paths(self, sequence, changes):
        """Each path's feature counts, score and number of wrong labels."""
        counts, wrong, start = [], [], self.encoded.start
        for path in product(range(3), repeat=len(Y[sequence])):
            if (1, 2) not in pairwise(path):
                pairs = np.zeros((4, 4))
                np.add.at(pairs, ([3, *path], [*path, 3]), 1)
                counts.append(np.append(self.values[sequence].T @ np.eye(3)[list(path)], pairs))
                pairs = zip(path, Y[sequence], strict=True)
                wrong.append(sum(LABELS[label] not in (gold or LABELS) for label, gold in pairs))
        base = np.append(start.states[:, :3], np.nan_to_num(start.transitions, neginf=0))
        return np.array(counts), np.array(counts) @ (base + changes), np.array(wrong)

    def loss(self, sequence, changes, total):
        _, scores, wrong = self.paths(sequence, changes)
        return total(scores + self.margin * wrong) - total(scores[wrong == 0])

    def rivalry(self, sequence, changes):
        """The best path less the best gold one: in counts, in score and in wrong labels."""
        counts, scores, wrong = self.paths(sequence, changes)
        rival = np.argmax(scores + self.margin * wrong)
        gold = np.argmax(np.where(wrong == 0, scores, -np.inf))
        return counts[rival] - counts[gold], scores[rival] - scores[gold], wrong[rival]

    def learn(self, rule, order):
        learner = self.training.learner(rule)
        loss, mistakes = learner.learn(np.array(order))
        return self.free.changes_to(self.training.weights(learner)), loss, mistakes


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("margin", [0.0, 1.0])
@pytest.mark.parametrize("total", [np.max, logsumexp])
def test_the_loss_equals_enumeration_and_its_gradient_finite_differences(seed, margin, total):
    toy = Toy(seed, margin)
    for sequence in 0, 1, 2, 4:
        changes, loss, _ = toy.learn(Rule(likelihood=total is logsumexp), [sequence])
        assert loss == pytest.approx(toy.loss(sequence, 0, total), abs=1e-4)
        slopes = [
            (toy.loss(sequence, nudge, total) - toy.loss(sequence, -nudge, total)) / 2e-6
            for nudge in 1e-6 * np.eye(len(changes))
        ]
        np.testing.assert_allclose(-changes, slopes, atol=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_cost_augmented_decoding_equals_enumeration(seed):
    toy = Toy(seed, 1.0)
    difference, _, wrong = toy.rivalry(0, 0)
    changes, _, mistakes = toy.learn(Rule(), [0])
    assert mistakes == wrong
    np.testing.assert_allclose(-changes, difference, atol=1e-5)


@pytest.mark.parametrize(("margin", "rate", "c2"), [(0.0, 1.0, 0.0), (1.0, 0.3, 0.5)])
def test_averaging_equals_the_naive_average(margin, rate, c2):
    toy, order = Toy(0, margin), [0, 4, 1, 2] * 5
    strength, history = 2 * c2 / 4, [np.zeros(28)]
    for time, sequence in enumerate(order, 1):
        step, weights = rate / (1 + rate * strength * time), history[-1]
        history.append(weights - step * (toy.rivalry(sequence, weights)[0] + strength * weights))
    for averaged, expected in (True, np.mean(history[1:], axis=0)), (False, history[-1]):
        found = toy.learn(Rule(rate, c2, averaged=averaged), order)[0]
        np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize(
    "rule",
    [
        Rule(np.inf, aggressive=True, power=0.0),
        Rule(0.1, aggressive=True, power=0.5),
        Rule(np.inf, aggressive=True, slack=2.0, adaptive=True),
    ],
)
def test_aggressive_steps_equal_their_formulas(rule):
    toy, order = Toy(1, 0.0), [0, 4, 1, 2] * 3
    ones = toy.free.spread(np.ones(28))
    toy.training = OnlineTraining(toy.encoded, toy.costs, ones)
    weights, variances = np.zeros(28), np.ones(28)
    for sequence in order:
        difference, gap, wrong = toy.rivalry(sequence, weights)
        if wrong:
            size = (gap + wrong**rule.power) / (variances @ difference**2 + rule.slack)
            weights -= min(size, rule.rate) * variances * difference
            if rule.adaptive:
                variances = 1 / (1 / variances + difference**2 / rule.slack)
    assert weights.any()
    np.testing.assert_allclose(toy.learn(rule, order)[0], weights, atol=1e-4)


def test_a_pass_cut_into_short_calls_learns_the_same(monkeypatch):
    whole = Perceptron().fit(WORDS, TAGS).to_bytes()
    monkeypatch.setattr(online, "_SUMS_A_CALL", 1)
    assert Perceptron().fit(WORDS, TAGS).to_bytes() == whole


def test_an_impossible_labelling_is_refused():
    toy = Toy(0, 1.0)
    toy.encoded.start.transitions[0, 0] = -np.inf
    with pytest.raises(SeqlabError, match="labels are possible"):
        StructuredSVM().solve(toy.encoded)


def test_patience_keeps_the_weights_that_were_best_on_dev():
    toy, scores = Toy(0, 1.0), iter([0.1, 0.5, 0.4, 0.3, 0.9])
    watched = replace(toy.encoded, dev=DevSet(toy.encoded.matrix, lambda labels: next(scores)))
    found = OnlineTraining(watched, toy.costs).run(Rule(0.1), Stopping(10, patience=2), 0)
    assert [point["dev"] for point in found.curve] == [0.1, 0.5, 0.4, 0.3]
    second = toy.training.run(Rule(0.1), Stopping(2), 0)
    np.testing.assert_array_equal(found.weights.states, second.weights.states)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_it_learns_from_dicts_under_a_seed_and_shows_progress(model, capsys):
    X = [[{"word": word} for word in words] for words in WORDS]
    first, again, other = (replace(model, seed=seed).fit(X, TAGS) for seed in (1, 1, 2))
    assert first.predict(X) == TAGS
    assert first.state_features_ == again.state_features_ != other.state_features_
    replace(model, verbose=True, max_iterations=3).fit(X, TAGS, X, TAGS)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (Perceptron(max_iterations=0), "max_iterations"),
        (Perceptron(seed=-1), "seed"),
        (Perceptron(patience=2), "patience"),
        (StructuredSVM(learning_rate=0), "learning_rate"),
        (CRF("pa", pa_type=3), "pa_type"),
        (CRF("arow", gamma=0), "gamma"),
        (CRF("l2sgd", calibration_samples=0), "calibration_samples"),
    ],
)
def test_a_bad_setting_is_named(model, name):
    with pytest.raises(SeqlabError, match=f"has {name}"):
        model.fit(WORDS, TAGS)


def test_the_perceptron_is_the_mean_of_its_steps():
    """The one mistake is on "b", so its weight is 1 for both steps, or only for the second."""
    models = [Perceptron(max_iterations=1, seed=seed) for seed in range(8)]
    fitted = [model.fit([[["a"]], [["b"]]], [["X"], ["Y"]]) for model in models]
    assert {model.state_features_["b", "Y"] for model in fitted} == {0.5, 1}
