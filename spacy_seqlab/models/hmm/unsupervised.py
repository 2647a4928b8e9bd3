"""Raising the likelihood of unlabelled text under tables: by EM, or by gradient.

`prior` is a count added to every probability that is not zero: a Dirichlet prior of `1 + prior`.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.expectations import Expectations, expectations
from spacy_seqlab.models.hmm.estimate import Parameters
from spacy_seqlab.models.hmm.tables import Tables
from spacy_seqlab.models.hmm.text import TextShard, UnlabelledText, iteration_of
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.optimize.lbfgs import lbfgs
from spacy_seqlab.optimize.loop import Iteration

# Probabilities dwindle from iteration to iteration, and denormal numbers are slow.
_LEAST_USED = 1e-60
# A model that takes unknown words must go on taking any text that it took at the start.
_LEAST_OPEN = 1e-20

# The fewest that each method holds at once, beside the model that it starts from.
_TABLES_OF_EM, _VECTORS_OF_LBFGS = 4, 9


class ExpectedCounts(NamedTuple):
    """Expected counts with the prior's, laid out as the tables are."""

    transitions: Floats
    emissions: Floats
    log_likelihood: float
    log_prior: float


def expect(tables: Tables, shard: TextShard) -> tuple[Ints, Expectations]:
    """The E-step: the shard's distinct words, and counts with a row for each of those."""
    numbers, keys = number_keys(shard.words.astype(np.uint64))
    words = keys.astype(np.intp)
    return words, expectations(tables.factors, tables.emissions[words], numbers, shard.bounds)


def by_em(tables: Tables, text: UnlabelledText, prior: float) -> Iterator[Iteration[Parameters]]:
    """The start, then each iteration's model."""
    require_room(_TABLES_OF_EM * tables.emissions.nbytes)
    once = _seen_once(text)
    while True:
        totals = _totals(tables, text, prior)
        yield iteration_of(tables, totals.log_likelihood, totals.log_prior)
        tables = _in_proportion(tables, totals.transitions, totals.emissions, once)


def by_gradient(
    start: Tables, text: UnlabelledText, prior: float
) -> Iterator[Iteration[Parameters]]:
    """L-BFGS on the logarithms of the probabilities that are not zero, under a softmax."""
    n_weights = int(np.count_nonzero(start.emissions))
    require_room(_TABLES_OF_EM * start.emissions.nbytes + _VECTORS_OF_LBFGS * 8 * n_weights)
    first, once = _totals(start, text, prior), _seen_once(text)
    yield iteration_of(start, first.log_likelihood, first.log_prior)
    moves, words = start.transitions > 0, start.emissions > 0

    def flat(transitions: Floats, emissions: Floats) -> Floats:
        return np.append(transitions[moves], emissions[words])

    def tables_at(weights: Floats) -> Tables:
        transitions, emissions = np.zeros(moves.shape), np.zeros(words.shape)
        transitions[moves], emissions[words] = np.split(
            np.exp(weights.clip(-300, 300)), [moves.sum()]
        )
        return _in_proportion(start, transitions, emissions, once)

    def loss(weights: Floats) -> tuple[float, Floats]:
        tables = tables_at(weights)
        transitions, emissions, log_likelihood, log_prior = _totals(tables, text, prior)
        gradient = flat(
            tables.transitions * transitions.sum(axis=1, keepdims=True) - transitions,
            tables.emissions * emissions.sum(axis=0) - emissions,
        )
        return -log_likelihood - log_prior, gradient

    weights = np.log(flat(start.transitions, start.emissions))
    points = lbfgs(loss, weights, scale=1 / (flat(first.transitions, first.emissions) + 1))
    for number, point in enumerate(points):
        tables = tables_at(point.weights)
        # The first point differs from the start only if its rows summed to less than one.
        if number or not np.isclose(-point.objective, first.log_likelihood + first.log_prior):
            log_prior = _log_prior(tables, prior)
            yield iteration_of(tables, -point.objective - log_prior, log_prior)


def _totals(tables: Tables, text: UnlabelledText, prior: float) -> ExpectedCounts:
    transitions, emissions = (
        float(prior) * (tables.transitions > 0),
        np.zeros_like(tables.emissions),
    )
    if prior:
        emissions[tables.emissions > 0] = prior
    parts = text.whole.map(partial(expect, tables))
    for words, counts in parts:
        transitions += counts.transitions
        emissions[words] += counts.emitted
    if not tables.stops:
        transitions[:, -1] = 0
    log_likelihood = text.whole.log_likelihood([counts.log_totals for _, counts in parts])
    return ExpectedCounts(transitions, emissions, log_likelihood, _log_prior(tables, prior))


def _log_prior(tables: Tables, prior: float) -> float:
    """Short of its constant."""
    both = tables.transitions, tables.emissions
    return prior and prior * float(sum(np.log(table[table > 0]).sum() for table in both))


def _in_proportion(old: Tables, transitions: Floats, emissions: Floats, once: Ints) -> Tables:
    """The M-step. After Good and Turing, unknown words are as likely as those seen `once`."""
    is_open = old.unknown is not None
    transitions = _scaled(transitions.T, old.transitions.T, is_open).T
    emissions = _scaled(emissions, old.emissions, is_open)
    unknown = np.maximum(emissions[once].sum(axis=0), _LEAST_OPEN) if is_open else None
    return replace(old, transitions=transitions.copy(), emissions=emissions, unknown=unknown)


def _scaled(counts: Floats, old: Floats, is_open: bool) -> Floats:
    """Columns that sum to one. A column with no counts stays as it was."""
    sums = counts.sum(axis=0)
    table = counts / np.where(sums > 0, sums, 1)
    table[:, sums == 0] = old[:, sums == 0]
    least, kept = (_LEAST_OPEN, old > 0) if is_open else (_LEAST_USED, table > 0)
    return np.maximum(table, least * kept, out=table)


def _seen_once(text: UnlabelledText) -> Ints:
    return np.flatnonzero(text.frequencies == 1)
