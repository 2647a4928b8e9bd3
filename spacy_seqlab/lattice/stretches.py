"""The exact probability that a stretch of tokens has given labels, such as those of an entity."""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.chain import Chain, workspace
from spacy_seqlab.lattice.forward_backward import stretch_chances
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import labelling_memory
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import pad_rows


class Stretches(NamedTuple):
    """Tokens `firsts[i]` to `lasts[i]` have `labels`, and any token after them one of `stops`.

    Stretches are in order, and each lies within a sequence.
    """

    labels: Ints  # by token
    firsts: Ints
    lasts: Ints
    stops: Bools  # by label


def stretch_probabilities(lattice: Lattice, stretches: Stretches) -> Floats:
    if isinstance(lattice, Chain) and not len(lattice.transitions.pairs):
        return _on_chain(lattice, stretches)
    return lattice.as_trellis().stretch_probabilities(stretches)


@labelling_memory
def _on_chain(chain: Chain, stretches: Stretches) -> Floats:
    """One pass serves all of a sequence's stretches, since the labels form a Markov chain."""
    transitions = chain.transitions.precise
    require_room(2 * chain.scores.nbytes)
    table = pad_rows(chain.scores[:, : transitions.n_labels], -np.inf, np.float64)
    chances, work = np.empty(len(stretches.firsts)), workspace(table, chain.bounds)
    labels, firsts, lasts, stops = stretches
    lattice = table, *transitions.factors, chain.bounds
    stretch_chances(*lattice, work, labels, firsts, lasts, stops, chances)
    return chances
