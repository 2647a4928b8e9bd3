"""Kernels for chains that choose each label given the one before. `pairs` is `Transitions.rows`."""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel, inlined, kernel
from spacy_seqlab.numeric.simd import LANES, exp, filled, lane_max, lane_sum, load, maximum, store


@in_place_kernel
def local_log_loss(
    scores: Floats,
    context_scores: Floats,
    contexts: Ints,
    codes: Ints,
    masks: Floats,
    costs: Floats,
    work: Floats,
    context_gradient: Floats,
) -> float:
    """Minus the log-probability of each token's gold labels, given its row of `context_scores`.

    The gradient in `scores` overwrites them. `context_gradient` is float64, as it sums many tokens.
    """
    loss = 0.0
    for token in range(len(scores)):
        context, code = contexts[token], codes[token]
        for lane in range(0, scores.shape[1], LANES):
            row = load(scores, token, lane) + load(context_scores, context, lane)
            store(work, 0, lane, row + load(costs, code, lane))
            store(work, 1, lane, row + load(masks, code, lane))
        loss += _softmax(work, 0) - _softmax(work, 1)
        for lane in range(0, scores.shape[1], LANES):
            store(scores, token, lane, load(work, 0, lane) - load(work, 1, lane))
        for label in range(scores.shape[1]):
            context_gradient[context, label] += scores[token, label]
    return loss


@inlined
def _softmax(table: Floats, row: int) -> float:
    """Turn a row of scores into probabilities, and return its log total."""
    top, total = filled(table, -np.inf), filled(table, 0.0)
    for lane in range(0, table.shape[1], LANES):
        top = maximum(top, load(table, row, lane))
    peak = lane_max(top)
    for lane in range(0, table.shape[1], LANES):
        store(table, row, lane, exp(load(table, row, lane) - peak))
        total += load(table, row, lane)
    mass = lane_sum(total)
    for lane in range(0, table.shape[1], LANES):
        store(table, row, lane, load(table, row, lane) * (1 / mass))
    return np.float64(peak) + np.log(mass)


@in_place_kernel
def forbid_dead_ends(scores: Floats, pairs: Floats, bounds: Ints) -> None:
    """Forbid the labels from which no path reaches the end, so that no search gets stuck."""
    n_labels = len(pairs) - 2
    for sequence in range(len(bounds) - 1):
        last = bounds[sequence + 1] - 1
        for token in range(last, bounds[sequence] - 1, -1):
            for label in range(n_labels):
                goes_on = token == last and pairs[-1, label] > -np.inf
                for following in range(n_labels if token < last else 0):
                    if pairs[label, following] + scores[token + 1, following] > -np.inf:
                        goes_on = True
                        break
                if not goes_on:
                    scores[token, label] = -np.inf


@in_place_kernel
def choose_greedily(scores: Floats, pairs: Floats, bounds: Ints) -> None:
    """Add to each token's scores those of following the best label of the token before."""
    n_labels = len(pairs) - 2
    for sequence in range(len(bounds) - 1):
        chosen = n_labels
        for token in range(bounds[sequence], bounds[sequence + 1]):
            previous, chosen = chosen, 0
            for label in range(n_labels):
                scores[token, label] += pairs[previous, label]
                if scores[token, label] > scores[token, chosen]:
                    chosen = label


@kernel
def forbid_outside_beam(
    scores: Floats, advances: Floats, pairs: Floats, bounds: Ints, width: int
) -> None:
    """Leave each token the `width` labels that end the best partial paths.

    `advances` is what `scores` has already charged for the next token, which a beam must not count.
    """
    n_labels = len(pairs) - 2
    reach, beam, totals = np.empty(n_labels), np.empty(width, np.int64), np.empty(width)
    for sequence in range(len(bounds) - 1):
        beam[:], totals[:] = n_labels, 0.0
        for token in range(bounds[sequence], bounds[sequence + 1]):
            for label in range(n_labels):
                best = -np.inf
                for place in range(width):
                    best = max(best, totals[place] + pairs[beam[place], label])
                reach[label] = best + scores[token, label] + advances[token, label]
            for place in range(width):
                beam[place] = label = int(reach.argmax())
                totals[place], reach[label] = reach[label] - advances[token, label], -np.inf
            for label in range(n_labels):
                if reach[label] > -np.inf:
                    scores[token, label] = -np.inf
