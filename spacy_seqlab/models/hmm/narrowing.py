"""Candidates under labels that are given in advance."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.models.hmm.emissions import FLOOR
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints, bounds_from_lengths


def label_numbers(labels: list[str], tags: Sequence[Sequence[str | None]]) -> Ints:
    """-1 for a missing tag, and `len(labels)` for one that is not among them."""
    numbers = {None: -1, "": -1} | {label: number for number, label in enumerate(labels)}
    return np.array([numbers.get(tag, len(labels)) for tag in chain.from_iterable(tags)], np.int32)


def given_tags(labels: list[str], tags: Sequence[Sequence[str | None]]) -> Targets:
    """A missing tag allows every label, and one that is not among them allows none."""
    numbers = label_numbers(labels, tags)
    nothing_and_all = np.array([[False], [True]]).repeat(len(labels), axis=1)
    return Targets(labels, np.where(numbers < 0, len(labels) + 1, numbers), nothing_and_all)


def only_allowed(candidates: Candidates, state_labels: Ints, given: Targets) -> Candidates:
    """Only the states that `given` allows, even if that leaves a token none."""
    codes = np.repeat(given.codes, np.diff(candidates.bounds))
    states, weights = candidates.states[: len(codes)], candidates.weights[: len(codes)]
    kept = given.allowed[codes, state_labels[states]]
    bounds = bounds_from_lengths(kept.view(np.int8))[candidates.bounds]
    return Candidates(bounds, states[kept], weights[kept])


def narrowed(
    candidates: Candidates, state_labels: Ints, given: Targets, has_scheme: bool, few: int = 0
) -> Candidates:
    """Only the states that `given` allows. A token left with none may take any allowed label.

    Under a tagging scheme a given label can force its neighbours' too, so there the narrowed
    tokens and those beside them all may. So may a token that is allowed at most `few`.
    """
    allowed, n_tokens = given.allowed, len(given.codes)
    n_allowed = allowed.sum(axis=1)[given.codes]
    restricted = n_allowed < len(given.labels)
    if not restricted.any():
        return candidates
    bounds, states, weights = only_allowed(candidates, state_labels, given)
    tokens = np.repeat(np.arange(n_tokens), np.diff(bounds))

    widened = (np.diff(bounds) == 0) | (restricted & (n_allowed <= few))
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
