"""The kernels of `Chain` on one short sequence, where setting up a batch would cost the most.

Both functions take `scores` as `Chain` does, and give None if the sequence is impossible.
"""

import numpy as np

from spacy_seqlab.lattice.chain import Transitions
from spacy_seqlab.lattice.forward_backward import posteriors
from spacy_seqlab.lattice.viterbi import viterbi
from spacy_seqlab.numeric.arrays import Floats

# In tokens. Its tables are too small to need a check of the memory.
LONGEST = 256
_BOUNDS = [np.array([0, length], np.int64) for length in range(LONGEST + 1)]


def best_labels(scores: Floats, transitions: Transitions) -> list[int] | None:
    labels = np.empty(len(scores), np.int32)
    best = np.empty(scores.shape, scores.dtype)
    viterbi(scores, transitions.rows, transitions.limits, _BOUNDS[len(scores)], best, labels)
    path: list[int] = labels.tolist()
    return None if -1 in path else path


def marginals(scores: Floats, transitions: Transitions) -> list[list[float]] | None:
    table = scores.astype(np.float64)
    table[:, transitions.n_labels :] = -np.inf
    work, total = np.zeros((2, *table.shape)), np.empty(1)
    posteriors(table, *transitions.precise.factors, _BOUNDS[len(table)], work, total)
    rows: list[list[float]] = table[:, : transitions.n_labels].tolist()
    return rows if all(map(any, rows)) else None
