"""Candidates under labels that are given in advance."""

import numpy as np

from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.models.hmm.emissions import FLOOR
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints, bounds_from_lengths


def only_allowed(candidates: Candidates, state_labels: Ints, given: Targets) -> Candidates:
    """Only the states that `given` allows, even if that leaves a token none."""
    codes = np.repeat(given.codes, np.diff(candidates.bounds))
    states, weights = candidates.states[: len(codes)], candidates.weights[: len(codes)]
    kept = given.allowed[codes, state_labels[states]]
    bounds = bounds_from_lengths(kept.view(np.int8))[candidates.bounds]
    return Candidates(bounds, states[kept], weights[kept])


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
    bounds, states, weights = only_allowed(candidates, state_labels, given)
    tokens = np.repeat(np.arange(n_tokens), np.diff(bounds))

    widened = np.diff(bounds) == 0
    if has_scheme:
        widened |= restricted
        widened[1:] |= restricted[:-1]
        widened[:-1] |= restricted[1:]
    lacking = allowed[given.codes[widened]]
    present = widened[tokens]
    lacking[(np.cumsum(widened) - 1)[tokens[present]], state_labels[states[present]]] = False
    rows, labels = np.nonzero(lacking)

    tokens = np.append(tokens, np.flatnonzero(widened)[rows])
    first_states = np.unique(state_labels, return_index=True)[1].astype(np.int32)
    order = np.argsort(tokens, kind="stable")
    return Candidates(
        bounds_from_lengths(np.bincount(tokens, minlength=n_tokens)),
        np.append(states, first_states[labels])[order],
        np.append(weights, np.full(len(labels), FLOOR))[order],
    )
