"""The probabilities of stretches on a `Trellis`, in time and memory that grow with the text alone.

One forward and one backward pass serve a whole sequence. Each stretch then repeats the backward
pass over its own tokens, keeping to its labels.
"""

from typing import Any

from spacy_seqlab.lattice.trellis_kernels import forward_backward
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel


@in_place_kernel
def stretch_chances(
    lattice: Any,
    bounds: Ints,
    first: int,
    last: int,
    forward_work: Any,
    backward_work: tuple[Floats, Floats, Floats, Floats, Bools],
    stretches: tuple[Ints, Ints, Ints, Bools],
    stretch_bounds: Ints,
    chances: Floats,
) -> int:
    """Returns the first sequence that there was no room for, or `last`.

    `lattice` and `forward_work` are the arguments of `forward_backward` before `bounds` and after
    `last`. `stretch_bounds` cuts the stretches by sequence.
    """
    probability, (_, layers, contexts, forward) = lattice[0], forward_work[:4]
    backward, kept, scales, by_context, allowed = backward_work
    labels, firsts, lasts, stops = stretches
    nodes = layers, contexts, by_context
    for sequence in range(first, last):
        if stretch_bounds[sequence] == stretch_bounds[sequence + 1]:
            continue
        # Numba unpacks only one tuple into a call.
        arguments = lattice + (bounds, sequence, sequence + 1) + forward_work  # noqa: RUF005
        if forward_backward(*arguments) == sequence:
            return sequence
        offset, length = bounds[sequence], bounds[sequence + 1] - bounds[sequence]
        for node in range(layers[length], layers[length + 1]):
            backward[node] = probability[contexts[node], -1]
        allowed[:], scales[length] = True, 1.0
        for i in range(length - 1, -1, -1):
            _step_back(lattice, nodes, offset, i, allowed, scales[i + 1], backward, backward)
            scales[i] = _weighed(layers, i, forward, backward)

        for stretch in range(stretch_bounds[sequence], stretch_bounds[sequence + 1]):
            begin, end = firsts[stretch] - offset, lasts[stretch] - offset + 1
            after = backward
            if end < length:
                _step_back(lattice, nodes, offset, end, stops, scales[end + 1], after, kept)
                after = kept
            for i in range(end - 1, begin - 1, -1):
                allowed[:] = False
                allowed[labels[offset + i]] = True
                _step_back(lattice, nodes, offset, i, allowed, scales[i + 1], after, kept)
                after = kept
            chances[stretch] = _weighed(layers, begin, forward, kept) / scales[begin]
    return last


@in_place_kernel
def _step_back(
    lattice: Any,
    nodes: tuple[Ints, Ints, Floats],
    offset: int,
    i: int,
    allowed: Bools,
    scale: float,
    after: Floats,
    before: Floats,
) -> None:
    """From the sums of the contexts after token `i` to those before it, by allowed labels."""
    probability, previous, share, memory, successor, _, labels, rows, states, weights = lattice
    layers, contexts, by_context = nodes
    for node in range(layers[i + 1], layers[i + 2]):
        by_context[contexts[node]] = after[node] / scale
    for node in range(layers[i], layers[i + 1]):
        context, onward = contexts[node], 0.0
        for entry in range(rows[offset + i], rows[offset + i + 1]):
            state = states[entry]
            if allowed[labels[state]]:
                mass = probability[context, labels[state]] * share[previous[context], state]
                onward += weights[entry] * mass * by_context[successor[memory[context], state]]
        before[node] = onward
    for node in range(layers[i + 1], layers[i + 2]):
        by_context[contexts[node]] = 0.0


@in_place_kernel
def _weighed(layers: Ints, i: int, forward: Floats, backward: Floats) -> float:
    total = 0.0
    for node in range(layers[i], layers[i + 1]):
        total += forward[node] * backward[node]
    return total
