import numpy as np
import pytest

from spacy_seqlab.optimize.lbfgs import Point, as_iterations
from spacy_seqlab.optimize.loop import Stopping, run_training, stalled

FALLING = range(100, 80, -1)


def run(stopping, objectives=FALLING, slopes=None, dev=None, title="", epsilon=1e-5):
    """The iteration that is kept, and the last that was run."""
    points = (
        Point(np.array([float(i)]), objective, np.ones(1), np.array([slopes[i] if slopes else 1.0]))
        for i, objective in enumerate(objectives)
    )
    weights, curve = run_training(
        as_iterations(points, epsilon),
        stopping,
        dev and (lambda weights: dev[int(weights[0])]),
        title,
    )
    return weights[0], len(curve) - 1


def test_it_stops_at_the_limit_or_when_the_points_end():
    assert run(Stopping(max_iterations=5)) == (5, 5)
    assert run(Stopping()) == (19, 19)


def test_it_stops_at_a_small_slope():
    assert run(Stopping(), slopes=[1.0, 0.5, 0.001, 1.0], epsilon=0.01) == (2, 2)


def test_it_stops_when_a_period_gains_little():
    objectives = [100, 50, 49.9, 49.8, 49.7, 10]
    assert run(Stopping(converged=stalled(2, 0.01)), objectives) == (3, 3)
    assert run(Stopping(converged=stalled(0, 0.01)), objectives) == (5, 5)


@pytest.mark.parametrize(
    ("dev", "expected"),
    [([0, 5, 7, 6, 6, 9], (2, 4)), ([0, 5, 5, 4, 9], (2, 3)), ([0, 5, 4, 6, 1, 1, 9], (3, 5))],
)
def test_patience_keeps_the_best_weights_on_dev(dev, expected):
    assert run(Stopping(patience=2), dev=dev) == expected


def test_dev_alone_does_not_choose_the_weights():
    assert run(Stopping(max_iterations=3), dev=[0, 9, 1, 1]) == (3, 3)


def test_progress_needs_a_title(capsys):
    run(Stopping())
    assert "objective" not in capsys.readouterr().err
    run(Stopping(), title="ner")
    assert "objective=81" in capsys.readouterr().err
