"""Candidates under labels that are given in advance."""

import numpy as np

from spacy_seqlab.arrays import Ints, bounds_from_lengths
from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.models.hmm.counts import shared_states
from spacy_seqlab.models.hmm.emissions import FLOOR
from spacy_seqlab.models.targets import Targets


def narrowed(
    candidates: Candidates, state_labels: Ints, given: Targets, has_scheme: bool
) -> Candidates:
    """Only the states that `given` allows. A token left with none may take any allowed label.

    Under a tagging scheme a given label can force its neighbours' too, so there the narrowed
    tokens and those beside them all may.
    """
    allowed, n_tokens = given.allowed, len(given.codes)
    restricted = (allowed.sum(axis=1) < len(given.labels))[given.codes]
    if not restricted.any():
        return candidates
    tokens = np.repeat(np.arange(n_tokens), np.diff(candidates.bounds))
    states, weights = candidates.states[: len(tokens)], candidates.weights[: len(tokens)]
    kept = allowed[given.codes[tokens], state_labels[states]]
    tokens, states, weights = tokens[kept], states[kept], weights[kept]

    widened = np.bincount(tokens, minlength=n_tokens) == 0
    if has_scheme:
        widened |= restricted
        widened[1:] |= restricted[:-1]
        widened[:-1] |= restricted[1:]
    lacking = allowed[given.codes[widened]]
    present = widened[tokens]
    lacking[(np.cumsum(widened) - 1)[tokens[present]], state_labels[states[present]]] = False
    rows, labels = np.nonzero(lacking)

    tokens = np.append(tokens, np.flatnonzero(widened)[rows])
    order = np.argsort(tokens, kind="stable")
    return Candidates(
        bounds_from_lengths(np.bincount(tokens, minlength=n_tokens)),
        np.append(states, shared_states(labels, False))[order],
        np.append(weights, np.full(len(labels), FLOOR))[order],
    )
