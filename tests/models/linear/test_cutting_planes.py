"""The SVM's optimum and gap, against a general solver that is given every labelling."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

from spacy_seqlab import SeqlabError, StructuredSVM

DRAW = np.random.default_rng(0)
VALUES = [DRAW.normal(size=(length, 2)) for length in [1, 2, 3, 3, 2]]
GOLD = [[0], [1, 2], [0, 0, 1], [2, 1, 0], [1, 1]]
X = [[{"a": a, "b": b} for a, b in rows.tolist()] for rows in VALUES]
Y = [["PQR"[label] for label in labels] for labels in GOLD]
C2 = 0.5


def counts(rows, path):
    states, pairs = np.zeros((2, 3)), np.zeros((4, 4))
    np.add.at(states.T, list(path), rows)
    np.add.at(pairs, ([-1, *path], [*path, -1]), 1)
    return np.append(states, pairs)


# Each labelling's sequence, its mistakes, and its features less the gold ones.
OWNERS, COSTS, PLANES = map(
    np.array,
    zip(
        *(
            (n, np.not_equal(path, gold).sum(), counts(rows, path) - counts(rows, gold))
            for n, (rows, gold) in enumerate(zip(VALUES, GOLD, strict=True))
            for path in itertools.product(range(3), repeat=len(gold))
        ),
        strict=True,
    ),
)


def objective(weights):
    shortfalls = COSTS + PLANES @ weights
    return C2 * weights @ weights + sum(shortfalls[n == OWNERS].max() for n in range(len(X)))


@pytest.fixture(scope="module")
def minimum():
    size = PLANES.shape[1]
    found = minimize(
        lambda v: C2 * v[:size] @ v[:size] + v[size:].sum(),
        np.zeros(size + len(X)),
        constraints={"type": "ineq", "fun": lambda v: v[size:][OWNERS] - COSTS - PLANES @ v[:size]},
        method="SLSQP",
        tol=1e-10,
    )
    return objective(found.x[:size])


@pytest.mark.parametrize("gap", [0.3, 0.01, 1e-4])
def test_the_objective_is_within_the_stated_gap_of_its_minimum(minimum, gap):
    model = StructuredSVM(algorithm="cutting-plane", c2=C2, gap=gap).fit(X, Y)
    last, weights = model.curve_[-1], model.weights_
    assert last["objective"] == pytest.approx(
        objective(np.append(weights.states[:, :3], weights.transitions)), abs=1e-4
    )
    assert last["gap"] <= gap < min(point["gap"] for point in [{"gap": 9}, *model.curve_[:-1]])
    for point in model.curve_:
        assert (
            point["objective"] * (1 - point["gap"]) - 1e-4 <= minimum <= point["objective"] + 1e-4
        )


def test_it_goes_on_from_a_trained_model():
    model = StructuredSVM(algorithm="cutting-plane", c2=0.1).fit([[["a"], ["b"]]], [["A", "B"]])
    model.partial_fit([[["c"]]], [["C"]])
    assert model.predict([[["a"], ["b"]], [["c"]]]) == [["A", "B"], ["C"]]


def test_a_missing_label_is_refused():
    with pytest.raises(SeqlabError, match="one label for every token"):
        StructuredSVM(algorithm="cutting-plane").fit(X[1:2], [["P", None]])
