"""One step for each sequence: the loop under every online learner."""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.sequence_losses import Room, hinge, surprise
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.simd import LANES, filled, lane_sum, load, store
from spacy_seqlab.numeric.sparse_rows import sum_rows


class Rule(NamedTuple):
    """How a sequence's gradient becomes a step. The defaults are the plain perceptron's."""

    rate: float = 1.0  # the size of the first step, or with `aggressive` of the largest
    c2: float = 0.0  # the L2 penalty, under which steps shrink as 1 / time
    likelihood: bool = False  # the loss, which is otherwise the hinge
    averaged: bool = False
    aggressive: bool = False  # step until the gold path leads by `mistakes ** power`...
    power: float = 1.0
    slack: float = 0.0  # ...or, the more slack there is, only part of the way
    adaptive: bool = False  # a weight's mobility is a variance, which falls as it is moved


class Examples(NamedTuple):
    """A training set in flat arrays, as the kernel reads it."""

    bounds: Ints  # of sequences
    entries: Ints  # token `i` has `features[entries[i] : entries[i + 1]]`
    features: Ints
    values: Floats  # empty if they are all 1
    codes: Ints  # these three as in `Gold`
    masks: Floats
    costs: Floats
    base_scores: Floats  # by token; empty if they are all 0
    base_transitions: Floats  # as `Transitions.rows`


class WeightTables(NamedTuple):
    """Each has the rows of the transitions, and then a row a feature.

    After `t` steps the weights are `sums / (1 + decay * t)`. So the penalty shrinks every weight,
    and every step is smaller than the last, at no cost. Their total over all the steps so far is
    `clock[1] * sums - lags`, so averaging costs nothing either.
    """

    sums: Floats
    lags: Floats
    mobility: Floats  # multiplies each weight's steps; the last row stands for any that follow
    clock: Floats  # the number of steps, and the sum of `1 / (1 + decay * t)` over them


class SparseGradient(NamedTuple):
    """`rows[i]` belongs to row `touched[i]` of the tables.

    `places` is the inverse of `touched`, trusted only where the two agree, so it is never cleared.
    """

    rows: Floats
    touched: Ints
    places: Ints
    by_token: Floats


@in_place_kernel
def take_steps(
    order: Ints,
    data: Examples,
    rule: Rule,
    decay: float,
    tables: WeightTables,
    gradient: SparseGradient,
    transitions: Floats,
    room: Room,
) -> tuple[float, int]:
    """Learn from these sequences, none of them empty. Returns their summed loss and mistakes."""
    total_loss, total_mistakes, clock = 0.0, 0, tables.clock
    for sequence in order:
        start, end = data.bounds[sequence], data.bounds[sequence + 1]
        rows, codes = gradient.by_token[: end - start], data.codes[start:end]
        score_sequence(data, start, tables.sums, 1 / (1 + decay * clock[0]), rows, transitions)
        if rule.likelihood:
            loss, mistakes = surprise(rows, transitions, codes, data.masks, data.costs, room), 0
        else:
            loss, mistakes = hinge(rows, transitions, codes, data.masks, data.costs, room)
        if not np.isfinite(loss):
            return np.inf, total_mistakes
        if rule.likelihood or mistakes:
            count = collect_gradient(data, start, rows, room.pairs, gradient)
            size = rule.rate
            if rule.aggressive:
                loss += mistakes**rule.power
                norm = squared_norm(gradient, count, tables.mobility)
                size = min(size, loss / (norm + rule.slack)) if norm > 0 else 0.0
            move_weights(gradient, count, size, rule, tables)
        clock[0] += 1
        clock[1] += 1 / (1 + decay * clock[0])
        total_loss += loss
        total_mistakes += mistakes
    return total_loss, total_mistakes


@in_place_kernel
def score_sequence(
    data: Examples, start: int, sums: Floats, scale: float, rows: Floats, transitions: Floats
) -> None:
    entries, states = data.entries[start:], sums[len(transitions) :]
    if len(data.values):
        sum_rows(entries, data.features, data.values, states, rows, 0, len(rows))
    else:
        sum_rows(entries, data.features, None, states, rows, 0, len(rows))
    for lane in range(0, rows.shape[1], LANES):
        for step in range(len(rows)):
            scores = load(rows, step, lane) * scale
            if len(data.base_scores):
                scores += load(data.base_scores, start + step, lane)
            store(rows, step, lane, scores)
        for row in range(len(transitions)):
            learned = load(sums, row, lane) * scale
            store(transitions, row, lane, load(data.base_transitions, row, lane) + learned)


@in_place_kernel
def collect_gradient(
    data: Examples, start: int, rows: Floats, pairs: Floats, gradient: SparseGradient
) -> int:
    """From the gradient in the scores to that in the weights. Returns how many rows it has."""
    out, touched, places = gradient.rows, gradient.touched, gradient.places
    count, width = len(pairs), rows.shape[1]
    for row in range(count):
        touched[row] = row
        for lane in range(0, width, LANES):
            store(out, row, lane, load(pairs, row, lane))
    for step in range(len(rows)):
        squares = filled(rows, 0.0)
        for lane in range(0, width, LANES):
            squares += load(rows, step, lane) * load(rows, step, lane)
        if lane_sum(squares) == 0:
            continue
        for entry in range(data.entries[start + step], data.entries[start + step + 1]):
            row = len(pairs) + data.features[entry]
            if places[row] >= count or touched[places[row]] != row:
                places[row], touched[count] = count, row
                for lane in range(0, width, LANES):
                    store(out, count, lane, filled(out, 0.0))
                count += 1
            place, value = places[row], data.values[entry] if len(data.values) else 1.0
            for lane in range(0, width, LANES):
                store(out, place, lane, load(out, place, lane) + load(rows, step, lane) * value)
    return count


@in_place_kernel
def squared_norm(gradient: SparseGradient, count: int, mobility: Floats) -> float:
    total = 0.0
    for place in range(count):
        row = min(gradient.touched[place], len(mobility) - 1)
        for lane in range(0, mobility.shape[1], LANES):
            slope = load(gradient.rows, place, lane)
            total += lane_sum(slope * slope * load(mobility, row, lane))
    return total


@in_place_kernel
def move_weights(
    gradient: SparseGradient, count: int, size: float, rule: Rule, tables: WeightTables
) -> None:
    sums, lags, mobility, clock = tables
    for place in range(count):
        row = gradient.touched[place]
        for lane in range(0, sums.shape[1], LANES):
            step = load(gradient.rows, place, lane) * size
            step *= load(mobility, min(row, len(mobility) - 1), lane)
            store(sums, row, lane, load(sums, row, lane) - step)
            if rule.averaged:
                store(lags, row, lane, load(lags, row, lane) - step * clock[1])
        if rule.adaptive:
            for label in range(sums.shape[1]):
                evidence = gradient.rows[place, label] ** 2 / rule.slack
                mobility[row, label] /= 1 + mobility[row, label] * evidence
