"""Platt scaling: a correction of a model's probabilities, fitted to how often it is right."""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.numeric.arrays import Bools, Floats
from spacy_seqlab.optimize.lbfgs import as_iterations, lbfgs
from spacy_seqlab.optimize.loop import Stopping, run_training, stalled

_NEAREST = 1e-12  # to 0 or 1, whose log-odds are infinite
_KNEES = (1.0, 3.0, 10.0, 1000.0)


class Calibration(NamedTuple):
    """A straight line from the model's log-odds to the true ones.

    Log-odds past `knee` are first drawn in, or those of an HMM's certain tags would set the slope.
    """

    slope: float = 1.0
    shift: float = 0.0
    knee: float = _KNEES[-1]

    @classmethod
    def fit(cls, probabilities: Floats, right: Bools) -> "Calibration":
        # Platt's targets, short of 0 and 1, keep the line finite when nothing is wrong.
        n_right, n_wrong = np.count_nonzero(right), np.count_nonzero(~right)
        targets = np.where(right, (n_right + 1) / (n_right + 2), 1 / (n_wrong + 2))
        fits = [(*_fit_line(_drawn_in(probabilities, knee), targets), knee) for knee in _KNEES]
        _, slope, shift, knee = min(fits)
        if slope < 0:
            # On little data the line may slope down, which would reverse the model's ranking.
            slope, shift = 0.0, float(_log_odds(targets.mean()))
        return cls(slope, shift, knee)

    def __call__(self, probabilities: Floats) -> Floats:
        if self == EXACT:
            return np.minimum(probabilities, 1)
        return _sigmoid(self.slope * _drawn_in(probabilities, self.knee) + self.shift)


EXACT = Calibration()


def _fit_line(odds: Floats, targets: Floats) -> tuple[float, float, float]:
    """The log loss, the slope and the shift."""

    def log_loss(line: Floats) -> tuple[float, Floats]:
        scores = line[0] * odds + line[1]
        errors = _sigmoid(scores) - targets
        loss = np.mean(np.logaddexp(0, scores) - targets * scores)
        return float(loss), np.array([np.mean(errors * odds), np.mean(errors)])

    iterations = as_iterations(lbfgs(log_loss, np.zeros(2)))
    line, curve = run_training(iterations, Stopping(100, converged=stalled()))
    return curve[-1]["objective"], float(line[0]), float(line[1])


def _drawn_in(probabilities: Floats, knee: float) -> Floats:
    return knee * np.arcsinh(_log_odds(probabilities) / knee)


def _log_odds(probabilities: Floats) -> Floats:
    clipped = np.clip(probabilities, _NEAREST, 1 - _NEAREST)
    return np.log(clipped / (1 - clipped))


def _sigmoid(scores: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(scores / 2)
