"""The loss of a single sequence and its gradient, for learners that step after each one.

Both kernels overwrite `rows`, the sequence's scores, with the gradient in them, and write the
gradient in `transitions` to `room.pairs`. The loss is not finite if no gold path is possible.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from spacy_seqlab.lattice.forward_backward import add_offsets, log_loss, score_path
from spacy_seqlab.lattice.viterbi import viterbi
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.simd import LANES, aligned_rows, exp, load, padded, store


class Room(NamedTuple):
    """The work arrays of the loss of one sequence, since kernels allocate nothing."""

    pairs: Floats  # these three are laid out as `Transitions.rows`
    seen: Floats
    forward: Floats
    backward: Floats
    work: Floats
    paths: Ints  # the rival's labels, and the gold ones
    bounds: Ints


def room_for(longest: int, n_labels: int, dtype: DTypeLike) -> Room:
    width = padded(n_labels)
    pairs, seen, forward = (aligned_rows(n_labels + 2, width, dtype) for _ in range(3))
    work = aligned_rows(3 * longest, width, dtype).reshape(3, longest, width)
    paths, bounds = np.zeros((2, longest), np.int32), np.zeros(2, np.int64)
    return Room(pairs, seen, forward, aligned_rows(n_labels, width, dtype), work, paths, bounds)


@in_place_kernel
def hinge(
    rows: Floats, transitions: Floats, codes: Ints, masks: Floats, costs: Floats, room: Room
) -> tuple[float, int]:
    """How far the best path, with its costs, outscores the best gold one; and its wrong labels.

    With no wrong label there is nothing to learn, and no gradient is written.
    """
    length, offset, best = len(rows), room.work[0], room.work[1]
    rival, gold = room.paths[0][:length], room.paths[1][:length]
    room.bounds[1] = length
    add_offsets(rows, costs, codes, offset)
    viterbi(offset, transitions, transitions[:0], room.bounds, best, rival)
    if rival[0] < 0:
        return np.inf, 0
    mistakes = 0
    for step in range(length):
        mistakes += masks[codes[step], rival[step]] < 0
    if mistakes == 0:
        return 0.0, 0
    clear(room.pairs)
    loss = score_path(offset[:length], transitions, rival, room.pairs)

    add_offsets(rows, masks, codes, offset)
    viterbi(offset, transitions, transitions[:0], room.bounds, best, gold)
    if gold[0] < 0:
        return np.inf, 0
    clear(room.seen)
    loss -= score_path(rows, transitions, gold, room.seen)

    clear(rows)
    for step in range(length):
        rows[step, rival[step]] += 1
        rows[step, gold[step]] -= 1
    for row in range(len(transitions)):
        for lane in range(0, rows.shape[1], LANES):
            store(room.pairs, row, lane, load(room.pairs, row, lane) - load(room.seen, row, lane))
    return loss, mistakes


@in_place_kernel
def surprise(
    rows: Floats, transitions: Floats, codes: Ints, masks: Floats, costs: Floats, room: Room
) -> float:
    """Minus the log-probability of the gold paths. `transitions` is shifted in place."""
    pairs, seen, forward, backward = room.pairs, room.seen, room.forward, room.backward
    n_labels, peak = len(backward), -np.inf
    for row in range(len(transitions)):
        for label in range(n_labels):
            peak = max(peak, transitions[row, label])
    for row in range(len(transitions)):
        for lane in range(0, rows.shape[1], LANES):
            store(transitions, row, lane, load(transitions, row, lane) - peak)
            store(forward, row, lane, exp(load(transitions, row, lane)))
    for row in range(n_labels):
        for label in range(n_labels):
            backward[label, row] = forward[row, label]

    clear(pairs)
    clear(seen)
    room.bounds[1] = len(rows)
    loss = log_loss(
        rows, transitions, forward, backward, room.bounds,
        codes, masks, costs, room.work, pairs, seen,
    )  # fmt: skip
    for row in range(len(pairs)):
        for label in range(pairs.shape[1]):
            expected = pairs[row, label] * forward[row, label] if forward[row, label] > 0 else 0
            pairs[row, label] = expected - seen[row, label]
    return loss


@in_place_kernel
def clear(table: Floats) -> None:
    for row in range(len(table)):
        for column in range(table.shape[1]):
            table[row, column] = 0
