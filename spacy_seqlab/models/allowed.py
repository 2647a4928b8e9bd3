"""Narrowing a lattice to the labels that each token is allowed."""

from dataclasses import replace

import numpy as np

from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.targets import Targets


def narrowed(lattice: Lattice, given: Targets) -> Lattice:
    """A chain is changed in place."""
    if isinstance(lattice, Chain):
        lattice.narrow(given.codes, given.allowed)
        return lattice
    trellis = lattice.as_trellis()
    bounds, states, weights = trellis.candidates
    codes = np.repeat(given.codes, np.diff(bounds))
    kept = given.allowed[codes, trellis.automaton.state_labels[states]]
    return replace(trellis, candidates=trellis.candidates._replace(weights=weights * kept))
