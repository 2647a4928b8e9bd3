"""Viterbi and forward-backward over a `Trellis`.

Both keep a list of the contexts that are live at a token. `places[context]` is where a context
stands in that list, and is trusted only if the list agrees, so it never needs clearing. Scores are
rescaled at each token. Both return the first sequence that they had no room for, or `last`.
"""

import math

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel

# Indices are unsigned in the inner loops, so that Numba does not test them for being negative.
index = np.uint32


@in_place_kernel
def viterbi(
    probability: Floats,
    previous: Ints,
    share: Floats,
    memory: Ints,
    successor: Ints,
    start: int,
    state_labels: Ints,
    rows: Ints,
    states: Ints,
    weights: Floats,
    bounds: Ints,
    first: int,
    last: int,
    places: Ints,
    contexts: Ints,
    scores: Floats,
    steps: Ints,
    labels: Ints,
) -> int:
    """`contexts` and `scores` hold two tokens' lists. A step is (the step before, a state)."""
    stop = probability.shape[1] - 1
    for sequence in range(first, last):
        contexts[0, 0], scores[0, 0] = start, 1.0
        old, n_old, old_steps, scale = 0, 1, 0, 1.0
        for token in range(bounds[sequence], bounds[sequence + 1]):
            new, n_new, new_steps, top = 1 - old, 0, old_steps + n_old, 0.0
            if new_steps + n_old * (rows[token + 1] - rows[token]) > len(steps):
                return sequence
            for entry in range(rows[token], rows[token + 1]):
                state, weight = index(states[entry]), weights[entry] * scale
                label = index(state_labels[state])
                for source in range(n_old):
                    context = index(contexts[index(old), source])
                    score = scores[index(old), source] * weight * probability[context, label]
                    score *= share[index(previous[context]), state]
                    if score == 0:
                        continue
                    target = index(successor[index(memory[context]), state])
                    place = index(places[target])
                    if place >= n_new or contexts[index(new), place] != target:
                        place = index(n_new)
                        n_new += 1
                        places[target], contexts[index(new), place] = place, target
                    elif score <= scores[index(new), place]:
                        continue
                    scores[index(new), place] = score
                    step = index(new_steps + place)
                    steps[step, 0], steps[step, 1] = old_steps + source, state
                    top = score if score > top else top
            old, n_old, old_steps, scale = new, n_new, new_steps, 1 / top

        best, top = -1, 0.0
        for source in range(n_old):
            score = scores[old, source] * probability[contexts[old, source], stop]
            if score > top:
                best, top = old_steps + source, score
        for token in range(bounds[sequence + 1] - 1, bounds[sequence] - 1, -1):
            if best < 0:
                labels[token] = -1
            else:
                labels[token], best = state_labels[steps[best, 1]], steps[best, 0]
    return last


@in_place_kernel
def forward_backward(
    probability: Floats,
    previous: Ints,
    share: Floats,
    memory: Ints,
    successor: Ints,
    start: int,
    state_labels: Ints,
    rows: Ints,
    states: Ints,
    weights: Floats,
    bounds: Ints,
    first: int,
    last: int,
    places: Ints,
    layers: Ints,
    contexts: Ints,
    forward: Floats,
    backward: Floats,
    log_totals: Floats,
    marginals: Floats,
    chosen: Floats,
    taken: Floats,
) -> int:
    """The list before a sequence's token `i` is `layers[i]` to `layers[i + 1]` of `contexts` and
    `forward`. `backward` holds two tokens' sums, by context.

    Unless it has no rows, `taken[context, state]` gains the expected count of each transition,
    and `chosen` the probability of each candidate. `marginals` may then have no columns.
    """
    stop = probability.shape[1] - 1
    for sequence in range(first, last):
        offset, length = bounds[sequence], bounds[sequence + 1] - bounds[sequence]
        contexts[0], forward[0], layers[0], layers[1] = start, 1.0, 0, 1
        log_total = 0.0
        for i in range(length):
            token, begin, end, total = offset + i, layers[i + 1], layers[i + 1], 0.0
            if end + (begin - layers[i]) * (rows[token + 1] - rows[token]) > len(contexts):
                return sequence
            for entry in range(rows[token], rows[token + 1]):
                state = index(states[entry])
                label = index(state_labels[state])
                for source in range(index(layers[i]), index(begin)):
                    context = index(contexts[source])
                    mass = forward[source] * weights[entry] * probability[context, label]
                    mass *= share[index(previous[context]), state]
                    if mass == 0:
                        continue
                    target = index(successor[index(memory[context]), state])
                    place = index(places[target])
                    if place < begin or place >= end or contexts[place] != target:
                        place = index(end)
                        end += 1
                        places[target], contexts[place], forward[place] = place, target, 0.0
                    forward[place] += mass
                    total += mass
            for source in range(begin, end):
                forward[source] /= total
            layers[i + 2] = end
            log_total += math.log(total)

        total = 0.0
        for source in range(layers[length], layers[length + 1]):
            backward[length & 1, contexts[source]] = probability[contexts[source], stop]
            total += forward[source] * probability[contexts[source], stop]
        log_totals[sequence] = log_total + math.log(total)
        if total == 0 or len(marginals) == 0:
            continue
        if len(taken) and length:
            for source in range(layers[length], layers[length + 1]):
                ending = forward[source] * probability[contexts[source], stop]
                taken[contexts[source], -1] += ending / total

        for i in range(length - 1, -1, -1):
            token, here, after, total = offset + i, index(i & 1), index((i + 1) & 1), 0.0
            for source in range(index(layers[i]), index(layers[i + 1])):
                context, onward = index(contexts[source]), 0.0
                for entry in range(rows[token], rows[token + 1]):
                    state = index(states[entry])
                    label = index(state_labels[state])
                    mass = weights[entry] * probability[context, label]
                    mass *= share[index(previous[context]), state]
                    mass *= backward[after, index(successor[index(memory[context]), state])]
                    if marginals.shape[1]:
                        marginals[token, label] += forward[source] * mass
                    onward += mass
                backward[here, context] = onward
                total += forward[source] * onward
            if len(taken):  # a pass of its own, since the counts need the total
                for source in range(index(layers[i]), index(layers[i + 1])):
                    context, reach = index(contexts[source]), forward[source] / total
                    for entry in range(rows[token], rows[token + 1]):
                        state = index(states[entry])
                        mass = weights[entry] * probability[context, index(state_labels[state])]
                        mass *= share[index(previous[context]), state]
                        mass *= backward[after, index(successor[index(memory[context]), state])]
                        chosen[entry] += reach * mass
                        taken[context, state] += reach * mass
            for source in range(layers[i], layers[i + 1]):
                backward[here, contexts[source]] /= total
            for source in range(layers[i + 1], layers[i + 2]):
                backward[after, contexts[source]] = 0.0
            for column in range(marginals.shape[1]):
                marginals[token, column] /= total
        backward[0, start] = 0.0
    return last
