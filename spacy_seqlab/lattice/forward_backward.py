"""Totals, marginals and the likelihood's gradient on a chain.

The recursions run on probabilities that are rescaled at each token, which is exact and spares the
logarithms. Totals are summed in double precision whatever the precision of the scores.
"""

import numpy as np

from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel, inlined
from spacy_seqlab.numeric.simd import (
    LANES,
    exp,
    filled,
    lane_max,
    lane_sum,
    load,
    maximum,
    minimum,
    store,
    widened,
)


@in_place_kernel
def posteriors(
    scores: Floats, forward: Floats, backward: Floats, bounds: Ints, work: Floats, totals: Floats
) -> None:
    """Overwrite `scores` with the marginals, and write each sequence's log total."""
    for sequence in range(len(bounds) - 1):
        rows = scores[bounds[sequence] : bounds[sequence + 1]]
        if len(rows):
            totals[sequence] = _infer(rows, forward, backward, work[0], work[1])


@in_place_kernel
def log_loss(
    scores: Floats,
    transitions: Floats,
    forward: Floats,
    backward: Floats,
    bounds: Ints,
    codes: Ints,
    masks: Floats,
    costs: Floats,
    work: Floats,
    pairs: Floats,
    seen: Floats,
) -> float:
    """The log total of all paths less that of the gold ones. Its gradient overwrites `scores`.

    The gradient in the transitions is `pairs * forward - seen`.
    """
    n_labels = len(backward)
    alpha, message, gold_rows = work[0], work[1], work[2]
    loss = 0.0
    for sequence in range(len(bounds) - 1):
        rows = scores[bounds[sequence] : bounds[sequence + 1]]
        gold = codes[bounds[sequence] : bounds[sequence + 1]]
        if len(rows) == 0:
            continue
        one_path = True
        for code in gold:
            one_path &= code < n_labels

        if one_path:
            loss -= score_path(rows, transitions, gold, seen)
        else:
            add_offsets(rows, masks, gold, gold_rows)
            loss -= _infer(gold_rows[: len(rows)], forward, backward, alpha, message)
            _count_pairs(alpha, message, len(rows), forward, -1.0, pairs)

        add_offsets(rows, costs, gold, rows)
        loss += _infer(rows, forward, backward, alpha, message)
        _count_pairs(alpha, message, len(rows), forward, 1.0, pairs)

        for step in range(len(rows)):
            if one_path:
                rows[step, gold[step]] -= 1
            else:
                for lane in range(0, rows.shape[1], LANES):
                    store(rows, step, lane, load(rows, step, lane) - load(gold_rows, step, lane))
    return loss


@in_place_kernel
def expect(
    emissions: Floats,
    words: Ints,
    forward: Floats,
    backward: Floats,
    bounds: Ints,
    work: Floats,
    emitted: Floats,
    pairs: Floats,
    totals: Floats,
) -> None:
    """Add each token's marginals to its word's row of `emitted`, and count `pairs` as `log_loss`
    does. `emissions` are probabilities already, so nothing is exponentiated.
    """
    alpha, message = work[0], work[1]
    for sequence in range(len(bounds) - 1):
        text = words[bounds[sequence] : bounds[sequence + 1]]
        rows = work[2][: len(text)]
        if len(text) == 0:
            continue
        for step, word in enumerate(text):
            for lane in range(0, rows.shape[1], LANES):
                store(message, step, lane, load(emissions, word, lane))
        totals[sequence] = _forward(rows, forward, alpha, message)
        if not totals[sequence] > -np.inf:
            totals[sequence] = -np.inf
            continue
        _backward(rows, forward, backward, alpha, message)
        _count_pairs(alpha, message, len(text), forward, 1.0, pairs)
        for step, word in enumerate(text):
            for lane in range(0, rows.shape[1], LANES):
                store(emitted, word, lane, load(emitted, word, lane) + load(rows, step, lane))


@in_place_kernel
def stretch_chances(
    scores: Floats,
    forward: Floats,
    backward: Floats,
    bounds: Ints,
    work: Floats,
    labels: Ints,
    firsts: Ints,
    lasts: Ints,
    stops: Bools,
    chances: Floats,
) -> None:
    """A stretch's first marginal, times each next label's probability given the one before."""
    message, sequence, start, end = work[1], -1, 0, 0
    for stretch, first in enumerate(firsts):
        if first >= end:
            while bounds[sequence + 1] <= first:
                sequence += 1
            start, end = bounds[sequence], bounds[sequence + 1]
            _infer(scores[start:end], forward, backward, work[0], message)
        chance = scores[first, labels[first]]
        for token in range(first + 1, min(lasts[stretch] + 2, end)):
            wanted = total = 0.0
            for label in range(len(backward)):
                mass = forward[labels[token - 1], label] * message[token - start, label]
                total += mass
                fits = stops[label] if token > lasts[stretch] else label == labels[token]
                wanted += mass * fits
            chance *= wanted / total if total > 0 else 0.0
        chances[stretch] = chance


@in_place_kernel
def score_path(rows: Floats, transitions: Floats, path: Ints, seen: Floats) -> float:
    score, previous = 0.0, len(transitions) - 2
    for step, label in enumerate(path):
        score += np.float64(rows[step, label]) + transitions[previous, label]
        seen[previous, label] += 1
        previous = label
    seen[-1, previous] += 1
    return score + transitions[-1, previous]


@in_place_kernel
def add_offsets(rows: Floats, offsets: Floats, codes: Ints, out: Floats) -> None:
    for step in range(len(rows)):
        for lane in range(0, rows.shape[1], LANES):
            store(out, step, lane, load(rows, step, lane) + load(offsets, codes[step], lane))


@in_place_kernel
def _infer(
    rows: Floats, forward: Floats, backward: Floats, alpha: Floats, message: Floats
) -> float:
    """Turn one sequence's scores into its marginals, and return its log total.

    Afterwards `alpha[t - 1, i] * forward[i, j] * message[t, j]` is the probability of label `i`
    then `j` at token `t`. A sequence with no path has total minus infinity and marginals of zero.
    """
    log_total = _exponentiate(rows, message) + _forward(rows, forward, alpha, message)
    if not log_total > -np.inf:
        for step in range(len(rows)):
            for lane in range(0, rows.shape[1], LANES):
                store(rows, step, lane, filled(rows, 0.0))
        return -np.inf
    _backward(rows, forward, backward, alpha, message)
    return log_total


@in_place_kernel
def _exponentiate(rows: Floats, out: Floats) -> float:
    """`exp(score - the token's highest score)`. Returns the sum of what was taken off."""
    taken = 0.0
    for step in range(len(rows)):
        top = load(rows, step, 0)
        for lane in range(LANES, rows.shape[1], LANES):
            top = maximum(top, load(rows, step, lane))
        peak = lane_max(top)
        taken += peak
        for lane in range(0, rows.shape[1], LANES):
            store(out, step, lane, exp(load(rows, step, lane) - peak))
    return taken


@in_place_kernel
def _forward(rows: Floats, forward: Floats, alpha: Floats, factors: Floats) -> float:
    """Fill `alpha` with rows that sum to one, and divide `factors` by the same scales.

    `rows` holds each step's unscaled values, so that the next step need not wait for the division.
    """
    n_labels, length, one = len(forward) - 2, len(rows), rows.dtype.type(1)
    log_total, product, scale = 0.0, 1.0, one
    for step in range(length):
        total = filled(rows, 0.0)
        for lane in range(0, rows.shape[1], LANES):
            reach = load(forward, n_labels, lane)
            if step > 0:
                reach = _weighted_sum(forward, lane, rows, step - 1, n_labels)
            reach = reach * scale * load(factors, step, lane)
            store(rows, step, lane, reach)
            total += reach
        mass = lane_sum(total)
        scale = one / mass
        for lane in range(0, rows.shape[1], LANES):
            store(alpha, step, lane, load(rows, step, lane) * scale)
            store(factors, step, lane, load(factors, step, lane) * scale)
        product *= mass
        if not 1e-30 < product < 1e30:
            log_total, product = log_total + np.log(product), 1.0
    return log_total + np.log(product * _ending(alpha, length, forward))


@in_place_kernel
def _backward(
    rows: Floats, forward: Floats, backward: Floats, alpha: Floats, message: Floats
) -> None:
    n_labels, length = len(backward), len(rows)
    # Only a label that cannot be reached gets this far, and it must not turn a 0 into a NaN.
    ceiling = np.finfo(rows.dtype).max * 1e-6
    for step in range(length - 1, -1, -1):
        for lane in range(0, rows.shape[1], LANES):
            if step == length - 1:
                beta = load(forward, n_labels + 1, lane) * (1 / _ending(alpha, length, forward))
            else:
                beta = _weighted_sum(backward, lane, message, step + 1, n_labels)
            store(rows, step, lane, load(alpha, step, lane) * beta)
            store(message, step, lane, minimum(load(message, step, lane) * beta, ceiling))


@inlined
def _weighted_sum(table: Floats, lane: int, weights: Floats, step: int, count: int) -> Floats:
    """One vector of `weights[step] @ table`. Two running sums keep the processor's adders busy."""
    even, odd = filled(table, 0.0), filled(table, 0.0)
    for pair in range(count // 2):
        even += load(table, 2 * pair, lane) * weights[step, 2 * pair]
        odd += load(table, 2 * pair + 1, lane) * weights[step, 2 * pair + 1]
    if count % 2:
        even += load(table, count - 1, lane) * weights[step, count - 1]
    return even + odd


@inlined
def _ending(alpha: Floats, length: int, forward: Floats) -> float:
    total = filled(alpha, 0.0)
    for lane in range(0, alpha.shape[1], LANES):
        total += load(alpha, length - 1, lane) * load(forward, len(forward) - 1, lane)
    return lane_sum(total)


@in_place_kernel
def _count_pairs(
    alpha: Floats, message: Floats, length: int, forward: Floats, sign: float, pairs: Floats
) -> None:
    """Add the expected count of each transition, short of its own factor in `forward`."""
    start, end = len(pairs) - 2, len(pairs) - 1
    ending = sign / _ending(alpha, length, forward)
    for lane in range(0, alpha.shape[1], LANES):
        _add_to(pairs, start, lane, load(message, 0, lane) * sign)
        _add_to(pairs, end, lane, load(alpha, length - 1, lane) * ending)
        for previous in range(start):
            total = filled(alpha, 0.0)
            for step in range(length - 1):
                total += load(message, step + 1, lane) * alpha[step, previous]
            _add_to(pairs, previous, lane, total * sign)


@inlined
def _add_to(table: Floats, row: int, lane: int, vector: Floats) -> None:
    store(table, row, lane, load(table, row, lane) + widened(vector, table))
