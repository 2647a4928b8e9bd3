from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from thinc.api import Adam, Linear, chain, with_array
from thinc.types import Ragged

from spacy_seqlab import SeqlabError
from spacy_seqlab.components.architectures import crf_layer
from spacy_seqlab.models.neural.crf_layer import Labellings
from spacy_seqlab.schemes import BIO

LABELS = ["O", "B-X", "I-X"]
LEGAL = BIO.legal_transitions(LABELS)
ANY = np.ones_like(LEGAL)


def run(scores, transitions, lengths, legal=ANY):
    layer = crf_layer(len(LABELS)).initialize()
    layer.set_param("transitions", transitions)
    labellings, backprop = layer.begin_update(Ragged(scores, np.array(lengths, np.int32)))
    return layer, labellings.constrained(legal), backprop


@st.composite
def problems(draw):
    """Scores, transitions, lengths, what is legal, and legal gold labels with some missing."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    lengths = draw(st.lists(st.integers(0, 4), min_size=1, max_size=3).filter(any))
    legal = draw(st.sampled_from([ANY, LEGAL]))
    gold = np.array([label for n in lengths for label in draw(st.sampled_from(paths(n, legal)))])
    gold[random.random(len(gold)) < draw(st.sampled_from([0, 0.4, 1]))] = -1
    return 2 * random.normal(size=(len(gold), 3)), random.normal(size=(4, 4)), lengths, legal, gold


def steps(path):
    return list(pairwise([-1, *path, -1])) if path else []


def paths(length, legal):
    every = product(range(len(LABELS)), repeat=length)
    return [path for path in every if all(legal[step] for step in steps(path))]


def enumerated(scores, transitions, lengths, legal, gold):
    """Of the paths that agree with `gold`: the log total, marginals, step counts and the best."""
    log_total, marginals, counts, best = 0, np.zeros_like(scores), np.zeros_like(transitions), []
    for start, end in pairwise(np.cumsum([0, *lengths])):
        rows = list(range(start, end))
        weights = {
            path: np.exp(scores[rows, list(path)].sum() + sum(transitions[s] for s in steps(path)))
            for path in paths(end - start, legal)
            if all(wanted in (-1, label) for wanted, label in zip(gold[rows], path, strict=True))
        }
        total = sum(weights.values())
        log_total += np.log(total)
        best += max(weights, key=weights.get)
        for path, weight in weights.items():
            marginals[rows, list(path)] += weight / total
            for step in steps(path):
                counts[step] += weight / total
    return log_total, marginals, counts, best


@given(problems(), st.sampled_from([np.float32, np.float64]))
def test_all_equals_enumeration(problem, dtype):
    scores, transitions, lengths, legal, gold = problem
    free, held = enumerated(*problem[:-1], np.full_like(gold, -1)), enumerated(*problem)
    layer, labellings, backprop = run(scores.astype(dtype), transitions, lengths, legal)
    loss, gradient = labellings.loss(gold)
    assert loss == pytest.approx(free[0] - held[0], abs=1e-4)
    assert backprop(gradient).data == pytest.approx(free[1] - held[1], abs=1e-4)
    assert layer.get_grad("transitions") == pytest.approx(free[2] - held[2], abs=1e-4)
    assert labellings.marginals() == pytest.approx(free[1], abs=1e-4)
    assert labellings.best().tolist() == free[3]


def enumerated_hinge(scores, transitions, lengths, legal, gold):
    """The loss, and its gradients in the scores and the transitions."""
    loss, d_scores, d_transitions = 0, np.zeros_like(scores), np.zeros_like(transitions)
    for start, end in pairwise(np.cumsum([0, *lengths])):
        rows, rated = list(range(start, end)), []
        for path in paths(end - start, legal):
            cost = np.sum((gold[rows] >= 0) & (gold[rows] != path))
            score = scores[rows, list(path)].sum() + sum(transitions[s] for s in steps(path))
            rated.append((score + cost, cost, path))
        rival, right = max(rated), max(each for each in rated if each[1] == 0)
        for sign, (score, _, path) in (1, rival), (-1, right):
            loss += sign * score
            d_scores[rows, list(path)] += sign
            for step in steps(path):
                d_transitions[step] += sign
    return loss, d_scores, d_transitions


@given(problems(), st.sampled_from([np.float32, np.float64]))
def test_the_margin_loss_equals_enumeration(problem, dtype):
    scores, transitions, lengths, legal, gold = problem
    layer, labellings, backprop = run(scores.astype(dtype), transitions, lengths, legal)
    loss, gradient = labellings.margin_loss(gold)
    expected, d_scores, d_transitions = enumerated_hinge(*problem)
    assert loss == pytest.approx(expected, abs=1e-4)
    assert backprop(gradient).data.tolist() == d_scores.tolist()
    assert layer.get_grad("transitions").tolist() == d_transitions.tolist()


@settings(max_examples=15)
@given(problems())
def test_gradients_equal_finite_differences(problem):
    def loss():
        return run(*problem[:-1])[1].loss(problem[-1])

    for values, gradient in zip(problem[:2], loss()[1], strict=True):
        for place, value in np.ndenumerate(values.copy()):
            values[place] = value + 1e-5
            above = loss()[0]
            values[place] = value - 1e-5
            assert gradient[place] == pytest.approx((above - loss()[0]) / 2e-5, abs=1e-6)
            values[place] = value


@pytest.mark.parametrize("gap", [60, 150, 400])
def test_a_confident_mistake_has_its_full_loss_and_gradient(gap):
    scores = np.array([[0, -gap, -2 * gap], [0, -gap, gap]], "f")
    problem = scores, np.zeros((4, 4)), [2], LEGAL
    loss, gradient = run(*problem)[1].loss([0, 0])
    assert loss == pytest.approx(np.log(2), abs=1e-3)
    assert gradient.scores == pytest.approx(np.array([[-0.5, 0.5, 0], [-0.5, 0, 0.5]]), abs=1e-3)


def test_it_learns_as_the_last_layer_of_a_network():
    X, gold = Ragged(np.ones((7, 2), "f"), np.array([3, 4], "i")), [1, 2, 0, 1, 2, 0, 0]
    network, optimizer = chain(with_array(Linear(3)), crf_layer()).initialize(X=X), Adam(0.1)
    for _ in range(60):
        labellings, backprop = network.begin_update(X)
        backprop(labellings.loss(gold)[1])
        network.finish_update(optimizer)
    assert network.predict(X).best().tolist() == gold


@pytest.mark.parametrize(
    ("shape", "lengths", "gold", "message"),
    [
        ((2, 4), [2], [0, 0], "has 3 labels"),
        ((2, 3), [3], [0, 0], "for 3 tokens"),
        ((2, 3), [3, -1], [0, 0], "a row a token"),
        ((2, 3), [2], [0], "Give 2 label numbers"),
        ((2, 3), [2], [0, 3], "from 0 to 2"),
        ((2, 3), [2], [0, -2], "from 0 to 2"),
        ((2, 3), [2], [0, 0.5], "from 0 to 2"),
        ((2, 3), [2], [0, 2], "labels are legal"),
    ],
)
@pytest.mark.parametrize("loss", [Labellings.loss, Labellings.margin_loss])
def test_bad_input_is_refused(loss, shape, lengths, gold, message):
    with pytest.raises(SeqlabError, match=message):
        loss(run(np.zeros(shape, "f"), np.zeros((4, 4), "f"), lengths, LEGAL)[1], gold)
