"""The online values of `CRF.algorithm`, under the names that CRFsuite gives their settings."""

import math

import numpy as np

from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.online import OnlineTraining, stopping_of
from spacy_seqlab.models.linear.weights import FreeWeights
from spacy_seqlab.models.settings import choice, number, positive_number, whole_number
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.optimize.loop import stalled
from spacy_seqlab.optimize.online_kernel import Rule

ALGORITHMS = ["l2sgd", "ap", "pa", "arow"]


def solve_online(
    crf: object, algorithm: str, encoded: EncodedSet, free: FreeWeights, costs: Floats
) -> Solution:
    variance = positive_number(crf, "variance", 1.0) if algorithm == "arow" else 1.0
    training = OnlineTraining(encoded, costs, free.spread(np.full(len(free), variance)))
    seed = whole_number(crf, "seed", 0)
    if algorithm == "l2sgd":  # on the objective that L-BFGS minimises
        converged = stalled(whole_number(crf, "period", 10), number(crf, "delta", 1e-6))
        stopping = stopping_of(crf, 1000, converged)
        rule = Rule(c2=number(crf, "c2", 1.0), likelihood=True)
        rule = rule._replace(rate=_step_size(crf, training, rule, seed))
    else:
        epsilon = number(crf, "epsilon", 0.0)
        stopping = stopping_of(crf, 100, lambda curve: curve[-1]["errors"] < epsilon)
        rule = {"ap": _averaged_perceptron, "pa": _passive_aggressive, "arow": _arow}[algorithm](
            crf
        )
    return training.run(rule, stopping, seed)


def _step_size(crf: object, training: OnlineTraining, rule: Rule, seed: int) -> float:
    """Try larger rates for as long as they beat standing still, then smaller (Bottou 2012)."""
    first = positive_number(crf, "calibration_eta", 0.1)
    factor = positive_number(crf, "calibration_rate", 2.0)
    n_candidates = whole_number(crf, "calibration_candidates", 10, least=1)
    sequences = np.flatnonzero(np.diff(training.encoded.matrix.bounds))
    sample = np.random.default_rng(seed).permutation(sequences)
    sample = sample[: whole_number(crf, "calibration_samples", 1000, least=1)]

    def loss_at(rate: float) -> float:
        return training.learner(rule._replace(rate=rate)).learn(sample)[0]

    losses: dict[float, float] = {}
    standing, rate, rising = loss_at(0.0), first, True
    for _ in range(whole_number(crf, "calibration_max_trials", 20)):
        loss = loss_at(rate)
        if loss < standing:
            losses[rate] = loss
        if len(losses) == n_candidates:
            break
        if rising and not loss < standing:
            rate, rising = first, False
        rate = rate * factor if rising else rate / factor
    return min(losses, key=losses.__getitem__, default=rate)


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
