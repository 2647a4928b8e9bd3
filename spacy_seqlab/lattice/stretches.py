"""The exact probability that a stretch of tokens has given labels, such as those of an entity."""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.arrays import Bools, Floats, Ints, select_runs
from spacy_seqlab.lattice.chain import Chain, workspace
from spacy_seqlab.lattice.forward_backward import stretch_chances
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.simd import pad_rows
from spacy_seqlab.lattice.trellis import Candidates, Trellis


class Stretches(NamedTuple):
    """Tokens `firsts[i]` to `lasts[i]` have `labels`, and any token after them one of `stops`.

    Stretches are in order, and each lies within a sequence.
    """

    labels: Ints  # by token
    firsts: Ints
    lasts: Ints
    stops: Bools  # by label


def stretch_probabilities(lattice: Lattice, stretches: Stretches) -> Floats:
    if isinstance(lattice, Chain):
        return _on_chain(lattice, stretches)
    trellis = lattice.as_trellis()
    sequences = np.searchsorted(trellis.bounds, stretches.firsts, side="right") - 1
    narrowed = _narrowed(trellis, sequences, stretches)
    return np.exp(narrowed.log_totals() - trellis.log_totals()[sequences])


def _on_chain(chain: Chain, stretches: Stretches) -> Floats:
    """One pass serves all of a sequence's stretches, since the labels form a Markov chain."""
    transitions = chain.transitions.precise
    table = pad_rows(chain.scores[:, : transitions.n_labels], -np.inf, np.float64)
    chances, work = np.empty(len(stretches.firsts)), workspace(table, chain.bounds)
    labels, firsts, lasts, stops = stretches
    lattice = table, *transitions.factors, chain.bounds
    stretch_chances(*lattice, work, labels, firsts, lasts, stops, chances)
    return chances


def _narrowed(trellis: Trellis, sequences: Ints, stretches: Stretches) -> Trellis:
    """For each stretch, a copy of its sequence that keeps only the paths through it."""
    tokens, bounds = select_runs(trellis.bounds, sequences)
    entries, rows = select_runs(trellis.candidates.bounds, tokens)
    states = trellis.candidates.states[entries]
    labels = trellis.automaton.state_labels[states]
    stretch = np.repeat(np.arange(len(sequences)), np.diff(rows[bounds]))
    token = np.repeat(tokens, np.diff(rows))
    first, last = stretches.firsts[stretch], stretches.lasts[stretch]
    wrong = (first <= token) & (token <= last) & (labels != stretches.labels[token])
    wrong |= (token == last + 1) & ~stretches.stops[labels]
    candidates = Candidates(rows, states, trellis.candidates.weights[entries] * ~wrong)
    return Trellis(trellis.automaton, candidates, bounds, trellis.n_labels)
