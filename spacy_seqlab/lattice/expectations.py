"""How often a first-order HMM expects each emission and transition in a text."""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.forward_backward import expect
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows, pad_rows


class Expectations(NamedTuple):
    """The expected counts of the E step of Baum-Welch."""

    emitted: Floats  # by word and state
    transitions: Floats  # with a last row for the start, and a last column for stopping
    log_totals: Floats  # by sequence, and 0 for an empty one


def expectations(transitions: Floats, emissions: Floats, words: Ints, bounds: Ints) -> Expectations:
    """The tables are probabilities, laid out as the counts. `words` are rows of `emissions`."""
    n_states = emissions.shape[1]
    forward = pad_rows(np.vstack([transitions[:, :-1], transitions[:-1, -1]]), 0, np.float64)
    backward = pad_rows(transitions[:-1, :-1].T, 0, np.float64)
    longest, width = int(np.diff(bounds).max(initial=0)), forward.shape[1]
    require_room(8 * width * (3 * longest + 2 * len(emissions)))
    work = aligned_rows(3 * longest, width, np.float64).reshape(3, longest, width)
    emitted, pairs = (aligned_rows(len(like), width, np.float64) for like in (emissions, forward))
    log_totals = np.zeros(len(bounds) - 1)
    factors = pad_rows(emissions, 0, np.float64)
    expect(factors, words, forward, backward, bounds, work, emitted, pairs, log_totals)

    rows = (np.where(forward > 0, pairs, 0) * forward)[:, :n_states]
    taken = np.zeros_like(transitions)
    taken[:, :-1], taken[:-1, -1] = rows[:-1], rows[-1]
    return Expectations(emitted[:, :n_states], taken, log_totals)
