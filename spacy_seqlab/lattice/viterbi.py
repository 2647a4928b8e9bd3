"""The best path through a chain."""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel, inlined
from spacy_seqlab.numeric.simd import (
    LANES,
    filled,
    first_lane,
    lane_max,
    lanes_reaching,
    load,
    maximum,
    store,
)

_LOWEST = float(np.finfo(np.float32).min)


@in_place_kernel
def viterbi(
    scores: Floats, transitions: Floats, limits: Floats, bounds: Ints, best: Floats, labels: Ints
) -> None:
    """Write the best path of each sequence to `labels`, using `best` as room to work in.

    No back pointers are kept: finding the one predecessor again on the way back costs less than
    tracking all of them on the way out. `limits` are as in `Transitions`, or have no rows.
    """
    n_labels, width = len(transitions) - 2, scores.shape[1]
    for sequence in range(len(bounds) - 1):
        start, length = bounds[sequence], bounds[sequence + 1] - bounds[sequence]
        peak = scores.dtype.type(0)
        for step in range(length):
            for lane in range(0, width, LANES):
                opening = filled(scores, -np.inf) if step else load(transitions, n_labels, lane)
                store(best, step, lane, opening)
            if step:
                _advance(best, step, transitions, limits)
            top = filled(scores, -np.inf)
            for lane in range(0, width, LANES):
                # Less the last step's peak, so that a long sequence keeps its precision.
                reach = load(best, step, lane) + (load(scores, start + step, lane) - peak)
                store(best, step, lane, reach)
                top = maximum(top, reach)
            peak = lane_max(top)

        label = -1
        for step in range(length - 1, -1, -1):
            if step == length - 1:
                label = _last_label(best, step, transitions)
            elif label >= 0:
                label = _label_before(label, best, step, transitions, limits)
            labels[start + step] = label


@inlined
def _advance(best: Floats, step: int, transitions: Floats, limits: Floats) -> None:
    assured = _assured(best, step - 1, limits)
    for block in range(0, best.shape[1], LANES):
        rivals = _rivals(best, step - 1, block, limits, assured)
        for lane in range(0, best.shape[1] if rivals else 0, LANES):
            reach, left = load(best, step, lane), rivals
            while left:
                previous, left = block + first_lane(left), left & (left - 1)
                reach = maximum(reach, load(transitions, previous, lane) + best[step - 1, previous])
            store(best, step, lane, reach)


@inlined
def _last_label(best: Floats, step: int, transitions: Floats) -> int:
    label, highest = -1, best.dtype.type(-np.inf)
    for option in range(len(transitions) - 2):
        if best[step, option] + transitions[-1, option] > highest:
            label, highest = option, best[step, option] + transitions[-1, option]
    return label


@inlined
def _label_before(
    following: int, best: Floats, step: int, transitions: Floats, limits: Floats
) -> int:
    label, highest, assured = -1, best.dtype.type(-np.inf), _assured(best, step, limits)
    for block in range(0, best.shape[1], LANES):
        rivals = _rivals(best, step, block, limits, assured)
        while rivals:
            option, rivals = block + first_lane(rivals), rivals & (rivals - 1)
            if best[step, option] + transitions[option, following] > highest:
                label, highest = option, best[step, option] + transitions[option, following]
    return label


@inlined
def _assured(best: Floats, step: int, limits: Floats) -> float:
    """A score that every label of the next step is sure to be offered."""
    assured = filled(best, _LOWEST)
    for lane in range(0, best.shape[1] if len(limits) else 0, LANES):
        assured = maximum(load(best, step, lane) + load(limits, 0, lane), assured)
    return lane_max(assured)


@inlined
def _rivals(best: Floats, step: int, block: int, limits: Floats, assured: float) -> int:
    """A bit for each label of this block that may lead somewhere. Of many labels, few do."""
    hope = load(best, step, block)
    return lanes_reaching(hope + load(limits, 1, block) if len(limits) else hope, assured)
