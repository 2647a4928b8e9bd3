"""Minimising a likelihood by L-BFGS: in this process or over shards, with any checkpoint."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.models.linear.problem import Encoded, Problem, Solution
from spacy_seqlab.models.linear.selection import Selection
from spacy_seqlab.models.linear.weights import FreeWeights, Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths, select_runs
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.optimize.lbfgs import MEMORY, Objective, Point, lbfgs
from spacy_seqlab.optimize.stopping import Stopping
from spacy_seqlab.storage import checked_array

MakeLikelihood = Callable[[FeatureMatrix, Targets, FreeWeights], Objective]
Decoder = Callable[[Floats, Transitions, Ints], Chain]

_VECTORS_OF_A_STEP = 8  # two points with their gradients, the direction and its scales


def minimise(
    problem: Problem,
    chosen: Selection,
    likelihood: MakeLikelihood,
    decoder: Decoder,
    stopping: Stopping,
    **settings: Any,
) -> Solution:
    """`settings` are those of `lbfgs`."""
    first = np.zeros(len(chosen.free), problem.start.states.dtype)
    if problem.warm:
        first = chosen.free.changes_to(problem.warm.keep_features(chosen.features))
    checkpoint = problem.checkpoint and problem.checkpoint.about(chosen.frequencies)
    resumed = checkpoint and checkpoint.read(
        partial(Point.restore, like=first),
        partial(checked_array, name="weights", dtype=first.dtype, shape=first.shape),
        stopping.max_iterations,
    )
    start, progress = resumed or (first, None)
    objective = _objective(problem, chosen, likelihood)
    require_room(_search_bytes(problem, chosen, stopping, settings.get("memory", MEMORY), start))
    points = lbfgs(objective, start, scale=chosen.scale, **settings)
    dev_score = _dev_scorer(problem, chosen, decoder)
    changes, curve = stopping.run(points, dev_score, problem.title, checkpoint, progress)
    del objective, points  # their tables make room for the model's
    return Solution(chosen.merged(changes, problem.start), curve)


def _search_bytes(
    problem: Problem, chosen: Selection, stopping: Stopping, memory: int, start: Floats | Point
) -> int:
    """What the search fills: the tables of `Likelihood`, the weights, and the vectors of L-BFGS."""
    matrix, states = problem.matrix, chosen.free.base.states
    n_rows = len(states)
    if problem.shards is None:
        n_rows += matrix.n_tokens + matrix.n_features + 2 * len(matrix.key_features)
    n_pairs = 0 if isinstance(start, Point) else min(memory, stopping.max_iterations or memory)
    n_numbers = n_rows * states.shape[1] + (2 * n_pairs + _VECTORS_OF_A_STEP) * len(chosen.free)
    return n_numbers * states.itemsize


def _objective(problem: Problem, chosen: Selection, likelihood: MakeLikelihood) -> Objective:
    free = chosen.free
    if problem.shards is None:
        # In place, so that the whole matrix is freed.
        problem.matrix = problem.matrix.keep_features(chosen.features)
        return likelihood(problem.matrix, problem.targets, free)
    assert not free.base.states.any(), "a cluster trains from scratch"
    layout = chosen.features, free.states, free.pairs, free.base.transitions
    shares = problem.shards.map(partial(_Share.of, likelihood, *layout))

    def objective(changes: Floats) -> tuple[float, Floats]:
        loss, gradient = shares.sum(partial(_Share.at, changes=changes))
        return loss, gradient.astype(changes.dtype)

    return objective


@dataclass
class _Share:
    """A shard's likelihood, over only the features that it has."""

    likelihood: Objective
    places: Ints  # of its weights among all the free ones

    @classmethod
    def of(
        cls,
        likelihood: MakeLikelihood,
        features: Ints,
        states: Bools,
        pairs: Bools,
        transitions: Floats,
        shard: Encoded,
    ) -> "_Share":
        matrix, targets = shard
        present = np.zeros(matrix.n_features, bool)
        present[matrix.key_features.columns] = True
        own = np.flatnonzero(present[features])
        base = Weights(Weights.zeros(len(own), len(targets.labels)).states, transitions)
        bounds = bounds_from_lengths(states.sum(axis=1))
        places = np.append(select_runs(bounds, own)[0], bounds[-1] + np.arange(pairs.sum()))
        free = FreeWeights(base, states[own], pairs)
        return cls(likelihood(matrix.keep_features(features[own]), targets, free), places)

    def at(self, changes: Floats) -> tuple[float, Floats]:
        """In double precision, to be rounded once, as in one process. L-BFGS would turn a
        difference in the last digit into one in the third within 50 iterations.
        """
        loss, own = self.likelihood(changes[self.places].astype(np.float64))
        gradient = np.zeros(len(changes))
        gradient[self.places] = own
        return loss, gradient


def _dev_scorer(
    problem: Problem, chosen: Selection, decoder: Decoder
) -> Callable[[Floats], float] | None:
    if not problem.dev:
        return None
    dev, score_labels = problem.dev[0].keep_features(chosen.features), problem.dev[1]

    def dev_score(changes: Floats) -> float:
        weights = chosen.free.weights(changes)
        scores, transitions = dev.scores(weights.states), weights.lattice_transitions()
        return score_labels(decoder(scores, transitions, dev.bounds).best_labels())

    return dev_score
