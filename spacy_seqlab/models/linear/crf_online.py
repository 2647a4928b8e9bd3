"""The online values of `CRF.algorithm`, under the names that CRFsuite gives their settings."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from spacy_seqlab.models.linear.online import OnlineTraining, Schedule
from spacy_seqlab.models.linear.problem import Problem, Solution
from spacy_seqlab.models.linear.weights import FreeWeights
from spacy_seqlab.models.settings import choice, number, positive_number, whole_number
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.optimize.online_kernel import Rule
from spacy_seqlab.optimize.step_size import Calibration

ALGORITHMS = ["l2sgd", "ap", "pa", "arow"]


def solve_online(
    crf: object, algorithm: str, problem: Problem, free: FreeWeights, costs: Floats
) -> Solution:
    variance = positive_number(crf, "variance", 1.0) if algorithm == "arow" else 1.0
    training = OnlineTraining(problem, costs, free.spread(np.full(len(free), variance)))
    if algorithm == "l2sgd":
        return _descend(crf, training)
    rule = {"ap": _averaged_perceptron, "pa": _passive_aggressive, "arow": _arow}[algorithm](crf)
    epsilon = number(crf, "epsilon", 0.0)
    schedule = replace(Schedule.of(crf, 100), converged=lambda curve: curve[-1]["errors"] < epsilon)
    return training.run(rule, schedule)


def _descend(crf: object, training: OnlineTraining) -> Solution:
    """Stochastic gradient descent on the objective that L-BFGS minimises."""
    stalled = partial(_stalled, whole_number(crf, "period", 10), number(crf, "delta", 1e-6))
    schedule = replace(Schedule.of(crf, 1000), converged=stalled)
    calibration = Calibration(
        positive_number(crf, "calibration_eta", 0.1),
        positive_number(crf, "calibration_rate", 2.0),
        whole_number(crf, "calibration_candidates", 10, least=1),
        whole_number(crf, "calibration_max_trials", 20),
    )
    rule = Rule(c2=number(crf, "c2", 1.0), likelihood=True)
    sequences = np.flatnonzero(np.diff(training.problem.matrix.bounds))
    sample = np.random.default_rng(schedule.seed).permutation(sequences)
    sample = sample[: whole_number(crf, "calibration_samples", 1000, least=1)]
    best = calibration.best_rate(
        lambda rate: training.learner(rule._replace(rate=rate)).learn(sample)[0]
    )
    return training.run(rule._replace(rate=best), schedule)


def _stalled(period: int, delta: float, curve: Curve) -> bool:
    if not 0 < period < len(curve):
        return False
    objective = curve[-1]["objective"]
    return curve[-1 - period]["objective"] - objective < delta * objective


def _averaged_perceptron(crf: object) -> Rule:
    return Rule(averaged=True)


def _passive_aggressive(crf: object) -> Rule:
    """Crammer et al. 2006. Type 1 caps a step at `c`, and type 2 softens it."""
    kind, c = choice(crf, "pa_type", [0, 1, 2], 1), positive_number(crf, "c", 1.0)
    return Rule(
        rate=c if kind == 1 else math.inf,
        slack=0.5 / c if kind == 2 else 0.0,
        aggressive=True,
        power=0.5 if choice(crf, "error_sensitive", [True, False], True) else 0.0,
        averaged=bool(choice(crf, "averaging", [True, False], True)),
    )


def _arow(crf: object) -> Rule:
    """Crammer, Kulesza and Dredze 2009, with a diagonal covariance."""
    return Rule(math.inf, slack=positive_number(crf, "gamma", 1.0), aggressive=True, adaptive=True)
