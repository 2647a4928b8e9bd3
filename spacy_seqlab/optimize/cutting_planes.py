"""A structured SVM by cutting planes, with one slack a sequence (Tsochantaridis et al. 2005).

Each sequence keeps a working set of labellings, whose shares are the dual variables and sum to one.
A visit adds the labelling that violates its margin most, and moves shares towards the worst ones.
What the worst violation exceeds their weighted mean by, summed over sequences, is the duality gap.
"""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.forward_backward import add_offsets, score_path
from spacy_seqlab.lattice.sequence_losses import Room, clear
from spacy_seqlab.lattice.viterbi import viterbi
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.optimize.online import OnlineLearner
from spacy_seqlab.optimize.online_kernel import (
    Examples,
    Rule,
    SparseGradient,
    WeightTables,
    collect_gradient,
    move_weights,
    score_sequence,
    squared_norm,
)
from spacy_seqlab.optimize.vectors import dot

_STEPS_A_VISIT = 4
_MORE_PLANES = 4


class WorkingSets(NamedTuple):
    """The labellings that bind each sequence. A place whose share is 0 is free."""

    paths: Ints  # by place and token
    shares: Floats  # by sequence and place


class CuttingPlanes:
    """Minimises the summed hinge loss plus `c2 Σw²`, in the tables of a learner that is at zero."""

    def __init__(self, learner: OnlineLearner, c2: float) -> None:
        self.learner, self.c2, data = learner, c2, learner.data
        self.sets = WorkingSets(data.codes[None].copy(), np.ones((len(data.bounds) - 1, 1)))

    def learn(self, order: Ints) -> None:
        """Visit these sequences."""
        paths, shares = self.sets
        if (shares > 0).all(axis=1).any():
            more = (0, _MORE_PLANES)
            self.sets = WorkingSets(np.pad(paths, [more, (0, 0)]), np.pad(shares, [(0, 0), more]))
        self._visit(order, _STEPS_A_VISIT)

    def bounds(self) -> tuple[float, float]:
        """The objective, and the most that it can lie above its minimum."""
        loss, gap = self._visit(self.learner.sequences, 0)
        weights = self.learner.tables.sums.ravel()
        return loss + self.c2 * dot(weights, weights), gap

    def _visit(self, order: Ints, steps: int) -> tuple[float, float]:
        learner, state = self.learner, (self.c2, steps, self.sets)
        loss, gap = np.sum(
            [
                _visit(part, learner.data, learner.rule, *state, learner.tables, *learner.scratch)
                for part in learner.in_calls(order)
            ],
            axis=0,
        )
        return float(loss), float(gap)


@in_place_kernel
def _visit(
    order: Ints,
    data: Examples,
    rule: Rule,
    c2: float,
    steps: int,
    sets: WorkingSets,
    tables: WeightTables,
    gradient: SparseGradient,
    transitions: Floats,
    room: Room,
) -> tuple[float, float]:
    """Returns the losses and the gaps that the sequences had at their turns, each summed."""
    total_loss = total_gap = 0.0
    for sequence in order:
        start, end = data.bounds[sequence], data.bounds[sequence + 1]
        rows, gold, shares = (
            gradient.by_token[: end - start],
            data.codes[start:end],
            sets.shares[sequence],
        )
        worst, room.bounds[1] = room.paths[0][: end - start], end - start
        for step in range(max(steps, 1)):
            score_sequence(data, start, tables.sums, 1.0, rows, transitions)
            add_offsets(rows, data.costs, gold, rows)
            viterbi(rows, transitions, transitions[:0], room.bounds, room.work[0], worst)
            if worst[0] < 0:
                return np.inf, np.inf
            top = score_path(rows, transitions, worst, room.seen)
            weakest, lowest, mean = 0, np.inf, 0.0
            for place in range(len(shares)):
                if shares[place] > 0:
                    score = score_path(rows, transitions, sets.paths[place, start:end], room.seen)
                    mean += shares[place] * score
                    if score < lowest:
                        weakest, lowest = place, score
            if step == 0:
                total_loss += top - score_path(rows, transitions, gold, room.seen)
                total_gap += top - mean
            place = _place_of(worst, sets.paths, start, shares) if steps and top > lowest else -1
            if place < 0:
                break
            _difference(worst, sets.paths[weakest, start:end], transitions, rows, room)
            count = collect_gradient(data, start, rows, room.pairs, gradient)
            norm = squared_norm(gradient, count, tables.mobility)
            moved = min(shares[weakest], 2 * c2 * (top - lowest) / norm)
            move_weights(gradient, count, moved / (2 * c2), rule, tables)
            shares[weakest] -= moved
            shares[place] += moved
    return total_loss, total_gap


@in_place_kernel
def _place_of(path: Ints, paths: Ints, start: int, shares: Floats) -> int:
    """Where the working set has the path, after putting it in a free place if need be; or -1."""
    free = -1
    for place in range(len(shares)):
        is_same = shares[place] > 0
        for step in range(len(path) if is_same else 0):
            is_same &= paths[place, start + step] == path[step]
        if is_same:
            return place
        free = place if shares[place] == 0 else free
    for step in range(len(path) if free >= 0 else 0):
        paths[free, start + step] = path[step]
    return free


@in_place_kernel
def _difference(path: Ints, other: Ints, transitions: Floats, rows: Floats, room: Room) -> None:
    """The labels of `path` less those of `other` in `rows`, and their pairs in `room.pairs`."""
    for table in (rows, room.pairs, room.seen):
        clear(table)
    score_path(rows, transitions, path, room.pairs)
    score_path(rows, transitions, other, room.seen)
    for row in range(len(room.pairs)):
        for label in range(rows.shape[1]):
            room.pairs[row, label] -= room.seen[row, label]
    for step in range(len(rows)):
        rows[step, path[step]] += 1
        rows[step, other[step]] -= 1
