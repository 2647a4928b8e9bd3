"""Counts of n-grams of numbered symbols, and the probabilities estimated from them.

Symbols run from 0 to `n_symbols - 1`. The last is the edge: the start of a sequence in a history,
and its end as an outcome.
"""

from dataclasses import dataclass

import numpy as np

from spacy_seqlab.arrays import Floats, Ints, Keys
from spacy_seqlab.lattice.index import number_keys

GAP = -1  # a symbol that is not known, and whatever lies beyond it or beyond the start

# The strengths of smoothing that are tried. 1 is Witten and Bell's.
_STRENGTHS = (1.0, 1.5, 2.2, 3.3, 5.0, 7.5, 11.0)


@dataclass(frozen=True)
class NGramCounts:
    """`grams[0]` has each n-gram's outcome, and `grams[k]` the symbol `k` places before it."""

    grams: Ints  # int32 [order + 1, n-gram]
    counts: Floats  # float64, so that they can be expected counts
    n_symbols: int

    @classmethod
    def of_sequences(cls, symbols: Ints, bounds: Ints, order: int, n_symbols: int) -> "NGramCounts":
        """One n-gram for each symbol and each end, with as much history as is known."""
        bounds = np.unique(bounds)  # an empty sequence teaches nothing
        edge = n_symbols - 1
        text = np.insert(symbols.astype(np.int32, copy=False), bounds, edge)
        grams = np.full((order + 1, len(text)), GAP, np.int32)
        grams[0] = text
        for distance in range(1, order + 1):
            nearer = grams[distance - 1, distance:]
            blocked = (nearer == GAP) | ((nearer == edge) & (distance > 1))
            grams[distance, distance:] = np.where(blocked, GAP, text[:-distance])
        counted = text != GAP
        counted[0] = False
        return cls(grams, counted.astype(np.float64), n_symbols)._merged()

    def renumbered(self, new_numbers: Ints, n_symbols: int) -> "NGramCounts":
        grams = np.append(new_numbers, GAP).astype(np.int32)[self.grams]
        return NGramCounts(grams, self.counts, n_symbols)

    def __add__(self, other: "NGramCounts") -> "NGramCounts":
        grams = np.concatenate([self.grams, other.grams], axis=1)
        return NGramCounts(grams, np.append(self.counts, other.counts), self.n_symbols)._merged()

    def _merged(self) -> "NGramCounts":
        """With each n-gram once, and none that has no count."""
        base = self.n_symbols + 1
        codes, n_codes = np.zeros(len(self.counts), np.int64), 1
        for symbols in self.grams:
            if n_codes * base >= 2**63:
                codes, n_codes = number_keys(codes.view(np.uint64))[0].astype(np.int64), len(codes)
            codes, n_codes = codes * base + (symbols - GAP), n_codes * base
        numbers, distinct = number_keys(codes.view(np.uint64))
        counts = np.bincount(numbers, self.counts)
        kept = counts > 0
        examples = _an_example_of_each(numbers, len(distinct))[kept]
        return NGramCounts(self.grams.take(examples, axis=1), counts[kept], self.n_symbols)


@dataclass(frozen=True)
class Level:
    """The contexts of one length. P(outcome | context) is the pair's `own` probability, if it has
    one, plus the context's `backoff` times P(outcome | its shorter context).
    """

    shorter: Ints  # for each context: its number a level down, without its oldest symbol
    oldest: Ints
    backoff: Floats
    contexts: Ints  # for each pair
    outcomes: Ints
    own: Floats


def interpolate(ngrams: NGramCounts, min_context_count: float = 0) -> list[Level]:
    """Levels 0 to the order, each mixed with the one below, and level 0 with equal chances.

    A context leans on the shorter one in proportion to the variety of its outcomes, times a
    strength that is chosen for the level by leave-one-out likelihood. Level 1 has a context for
    every symbol, numbered alike. Longer contexts need `min_context_count`.
    """
    grams, counts, n_symbols = ngrams.grams, ngrams.counts, ngrams.n_symbols
    levels = []
    contexts = np.zeros(len(counts), np.int32)
    held_out = np.full(len(counts), 1 / n_symbols)
    for length in range(len(grams)):
        shorter = oldest = np.zeros(1, np.int32)
        if length:
            reach = np.flatnonzero(grams[length] != GAP)
            if length == 1:
                shorter, oldest = np.zeros(n_symbols, np.int32), np.arange(n_symbols)
                contexts = grams[1, reach]
            else:
                keys = pair_keys(contexts[reach], grams[length, reach])
                numbers, _ = number_keys(keys)
                common = np.bincount(numbers, counts[reach])[numbers] >= min_context_count
                reach, (contexts, distinct) = reach[common], number_keys(keys[common])
                shorter, oldest = split_keys(distinct)
            grams, counts, held_out = grams.take(reach, axis=1), counts[reach], held_out[reach]
        pairs, distinct = number_keys(pair_keys(contexts, grams[0]))
        pair_contexts, outcomes = split_keys(distinct)
        lower = held_out[_an_example_of_each(pairs, len(distinct))]
        pair_counts = np.bincount(pairs, counts, len(distinct))
        own, backoff, pair_held_out = _mix(pair_contexts, pair_counts, lower, len(shorter))
        held_out = pair_held_out[pairs]
        levels.append(Level(shorter, oldest, backoff, pair_contexts, outcomes, own))
    return levels


def _mix(
    contexts: Ints, counts: Floats, lower: Floats, n_contexts: int
) -> tuple[Floats, Floats, Floats]:
    """Own probabilities, back-off weights, and each pair's probability were it seen once less."""
    one = np.minimum(counts, 1)
    totals = np.bincount(contexts, counts, n_contexts)
    variety = np.bincount(contexts, one, n_contexts)
    other_counts, other_totals = counts - one, totals[contexts] - one
    other_variety = np.maximum(variety[contexts] - (counts <= 1), 1)

    def held_out(strength: float) -> Floats:
        lent = strength * other_variety
        return (other_counts + lent * lower) / (other_totals + lent)

    strength = max(_STRENGTHS, key=lambda strength: (counts * np.log(held_out(strength))).sum())
    lent = strength * np.maximum(variety, 1)
    return counts / (totals + lent)[contexts], lent / (totals + lent), held_out(strength)


def pair_keys(left: Ints, right: Ints) -> Keys:
    """One key for each pair of numbers from 0 to 2**31."""
    return (left.astype(np.int64) << 32 | right).view(np.uint64)


def split_keys(keys: Keys) -> tuple[Ints, Ints]:
    return (keys >> np.uint64(32)).astype(np.int32), keys.astype(np.int32)


def _an_example_of_each(numbers: Ints, count: int) -> Ints:
    examples = np.empty(count, np.int64)
    examples[numbers] = np.arange(len(numbers))
    return examples
