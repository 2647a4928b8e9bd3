"""The best path through a chain."""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.simd import LANES, filled, lane_max, load, maximum, store


@in_place_kernel
def viterbi(scores: Floats, transitions: Floats, bounds: Ints, best: Floats, labels: Ints) -> None:
    """Write the best path of each sequence to `labels`, using `best` as room to work in.

    No back pointers are kept: finding the one predecessor again on the way back costs less than
    tracking all of them on the way out.
    """
    n_labels = len(transitions) - 2
    for sequence in range(len(bounds) - 1):
        start, length = bounds[sequence], bounds[sequence + 1] - bounds[sequence]
        peak = scores.dtype.type(0)
        for step in range(length):
            top = filled(scores, -np.inf)
            for lane in range(0, scores.shape[1], LANES):
                reach = load(transitions, n_labels, lane)
                if step > 0:
                    reach = filled(scores, -np.inf)
                    for previous in range(n_labels):
                        via = load(transitions, previous, lane) + best[step - 1, previous]
                        reach = maximum(reach, via)
                # Less the last step's peak, so that a long sequence keeps its precision.
                reach += load(scores, start + step, lane) - peak
                store(best, step, lane, reach)
                top = maximum(top, reach)
            peak = lane_max(top)

        label = -1
        for step in range(length - 1, -1, -1):
            following, at_end = label, step == length - 1
            label, highest = -1, scores.dtype.type(-np.inf)
            for option in range(n_labels if at_end or following >= 0 else 0):
                onward = transitions[-1, option] if at_end else transitions[option, following]
                if best[step, option] + onward > highest:
                    label, highest = option, best[step, option] + onward
            labels[start + step] = label
