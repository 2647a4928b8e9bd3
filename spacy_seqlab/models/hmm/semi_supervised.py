"""Baum-Welch for a fitted HMM: its labelled counts stay, and expected counts are added to them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.trellis import Automaton, Candidates, Trellis
from spacy_seqlab.models.hmm.counts import Counts, sum_by_pair
from spacy_seqlab.models.hmm.estimate import Estimate, Parameters
from spacy_seqlab.models.hmm.lexicon import log_spelling_chances, selected
from spacy_seqlab.models.hmm.text import TextShard, UnlabelledText, iteration_of
from spacy_seqlab.models.ngrams import GAP, NGramCounts
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.optimize.loop import Iteration

# Smaller expected counts are dropped. Smoothing stands in for them, where there is any.
_LEAST_SMOOTHED, _LEAST_PLAIN = 1e-4, 1e-60
_KEPT_BITS = 36


@dataclass(frozen=True)
class Amounts:
    """The expected count of each state with a word, or in a context."""

    rows: Ints
    states: Ints
    counts: Floats

    @classmethod
    def summed(cls, *parts: "Amounts") -> "Amounts":
        columns = zip(*((part.rows, part.states, part.counts) for part in parts), strict=True)
        return cls(*sum_by_pair(*map(np.concatenate, columns)))

    def __add__(self, other: "Amounts") -> "Amounts":
        return Amounts.summed(self, other)

    def weighted(self, weight: float, least: float) -> "Amounts":
        # The last bits depend on the order of the sum, and would tip smoothing's thresholds.
        fractions, exponents = np.frexp(self.counts)
        counts = np.ldexp(np.rint(fractions * 2.0**_KEPT_BITS), exponents - _KEPT_BITS)
        kept = counts >= least
        return Amounts(self.rows[kept], self.states[kept], weight * counts[kept])


class Expected(NamedTuple):
    """What an E-step finds. Those of shards add up."""

    emissions: Amounts
    transitions: Amounts
    log_likelihood: float


def expect(automaton: Automaton, of_words: Candidates, shard: TextShard) -> Expected:
    """The E-step. `of_words` has a row for each word of the vocabulary."""
    emissions, moves, totals = zip(*shard.map(partial(_expect, automaton, of_words)), strict=True)
    return Expected(
        Amounts.summed(*emissions), Amounts.summed(*moves), shard.log_likelihood(totals)
    )


def _expect(
    automaton: Automaton, of_words: Candidates, shard: TextShard
) -> tuple[Amounts, Amounts, Floats]:
    candidates = selected(of_words, shard.words)
    n_labels = automaton.probability.shape[1] - 1
    chosen, taken, totals = Trellis(automaton, candidates, shard.bounds, n_labels).expectations()
    words = np.repeat(shard.words, np.diff(candidates.bounds))
    contexts, states = np.nonzero(taken)
    emissions = Amounts(*sum_by_pair(words, candidates.states, chosen))
    return emissions, Amounts(contexts, states, taken[contexts, states]), totals


def by_em(
    estimate: Estimate, text: UnlabelledText, weight: float
) -> Iterator[Iteration[Parameters]]:
    """The start, then each iteration's model. The labelled words come first in `text`."""
    while True:
        of_words = estimate.lexicon.of_words(text.vocabulary)
        expected = text.shards.sum(partial(expect, estimate.automaton, of_words))
        spellings = log_spelling_chances(estimate.lexicon, text.vocabulary) @ text.frequencies
        yield iteration_of(estimate, expected.log_likelihood + float(spellings))
        estimate = replace(estimate, counts=_counts(estimate, text, expected, weight), guesser=None)


def _counts(estimate: Estimate, text: UnlabelledText, expected: Expected, weight: float) -> Counts:
    labelled = estimate.labelled
    least = _LEAST_PLAIN if estimate.smoothing == "none" else _LEAST_SMOOTHED
    emissions = Amounts(labelled.words, labelled.states, labelled.emitted)
    emissions += expected.emissions.weighted(weight, least)
    moves = expected.transitions.weighted(weight, least)
    grams = np.vstack([moves.states, _histories(estimate.automaton, labelled.order)[:, moves.rows]])
    ngrams = labelled.ngrams + NGramCounts(grams, moves.counts, labelled.ngrams.n_symbols)
    return replace(
        labelled,
        vocabulary=text.vocabulary,
        words=emissions.rows,
        states=emissions.states,
        emitted=emissions.counts,
        ngrams=ngrams,
    )


def _histories(automaton: Automaton, order: int) -> Ints:
    """`[distance - 1, context]`: the states that every path into a context has in common.

    Beyond the last state only labels matter, so each is given as its label's first state.
    """
    edge, n_contexts = len(automaton.state_labels), len(automaton.probability)
    successors = automaton.successor[:, :edge]
    first_states = np.append(2 * automaton.state_labels, [edge, GAP])
    histories = [automaton.previous]
    while len(histories) < order:
        by_memory = _agreed(first_states[histories[-1]], automaton.memory, len(successors))
        used = np.unique(automaton.memory)
        older = _agreed(by_memory[used].repeat(edge), successors[used].ravel(), n_contexts)
        histories.append(np.where(histories[-1] == GAP, GAP, older))
    return np.array(histories, np.int32)[:order]


def _agreed(values: Ints, groups: Ints, n_groups: int) -> Ints:
    """Each group's value, or `GAP` unless it has exactly one."""
    low, high = np.full(n_groups, np.iinfo(np.int32).max), np.full(n_groups, GAP)
    np.minimum.at(low, groups, values)
    np.maximum.at(high, groups, values)
    return np.where(low == high, low, GAP)
