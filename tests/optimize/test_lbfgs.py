from itertools import islice, pairwise

import numpy as np
import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.optimize.lbfgs import lbfgs


def minimum(objective, start, iterations=300, **settings):
    points = list(islice(lbfgs(objective, np.array(start, float), **settings), iterations))
    assert all(later.objective < earlier.objective for earlier, later in pairwise(points))
    return points[-1].weights


def least_squares(matrix, target):
    def objective(weights):
        error = matrix @ weights - target
        return error @ error / 2, matrix.T @ error

    return objective


@pytest.fixture
def problem():
    random = np.random.default_rng(0)
    return random.normal(size=(30, 12)) * np.arange(1, 13), random.normal(size=30)


@pytest.mark.parametrize("settings", [{}, {"memory": 2}, {"scale": np.arange(1.0, 13) ** -2}])
def test_ridge_regression_has_its_closed_form(problem, settings):
    matrix, target = problem
    expected = np.linalg.solve(matrix.T @ matrix + 2 * 0.7 * np.eye(12), matrix.T @ target)
    found = minimum(least_squares(*problem), np.zeros(12), c2=0.7, **settings)
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_rosenbrocks_valley_is_followed_to_its_end():
    def objective(weights):
        x, y = weights
        gradient = [-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)]
        return (1 - x) ** 2 + 100 * (y - x * x) ** 2, np.array(gradient)

    np.testing.assert_allclose(minimum(objective, [-1.2, 1], 2000), [1, 1], atol=1e-5)


def test_l1_shrinks_independent_weights_and_leaves_exact_zeros():
    objective = least_squares(np.eye(4), np.array([3, -2, 0.5, -0.9]))
    found = minimum(objective, [-1, 1, 1, 1], c1=1.0, c2=0.5)
    np.testing.assert_allclose(found[:2], [1, -0.5], atol=1e-6)
    assert found[2:].tolist() == [0, 0]


def test_the_lasso_meets_its_conditions_of_optimality(problem):
    objective = least_squares(*problem)
    found = minimum(objective, np.zeros(12), c1=15.0)
    gradient, zero = objective(found)[1], found == 0
    assert 0 < zero.sum() < 12
    assert (abs(gradient[zero]) <= 15).all()
    np.testing.assert_allclose(gradient[~zero], -15 * np.sign(found[~zero]), atol=1e-4)


def test_a_step_to_an_infinite_loss_is_shortened():
    def objective(weights):
        return (weights[0] - 0.1) ** 2 if weights[0] < 0.2 else np.inf, 2 * (weights - 0.1)

    assert minimum(objective, [0]) == pytest.approx([0.1])


def test_a_start_that_is_not_finite_is_refused():
    with pytest.raises(SeqlabError, match="not finite"):
        minimum(lambda weights: (np.inf, weights.copy()), [1])
