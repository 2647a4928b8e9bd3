"""Counts of n-grams of numbered symbols.

Symbols run from 0 to `n_symbols - 1`. The last is the edge: the start of a sequence in a history,
and its end as an outcome.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import number_keys, occurrences

GAP = -1  # a symbol that is not known, and whatever lies beyond it or beyond the start


@dataclass(frozen=True)
class NGramCounts:
    """`grams[0]` has each n-gram's outcome, and `grams[k]` the symbol `k` places before it."""

    grams: Ints  # int32 [order + 1, n-gram]
    counts: Floats  # float64, so that they can be expected counts
    n_symbols: int

    @classmethod
    def of_sequences(cls, symbols: Ints, bounds: Ints, order: int, n_symbols: int) -> "NGramCounts":
        """One n-gram for each known symbol and each end after one, with its known history."""
        bounds = bounds[np.diff(bounds, prepend=-1) > 0]  # an empty sequence teaches nothing
        edge = n_symbols - 1
        grams = with_histories(symbols, bounds, order, edge)
        text = grams[0]
        counted = text != GAP
        counted[0] = False
        counted[1:] &= (text[1:] != edge) | (text[:-1] != GAP)
        return cls(grams, counted.astype(np.float64), n_symbols).merged()

    def renumbered(self, new_numbers: Ints, n_symbols: int) -> "NGramCounts":
        grams = np.append(new_numbers, GAP).astype(np.int32)[self.grams]
        return NGramCounts(grams, self.counts, n_symbols)

    def __add__(self, other: "NGramCounts") -> "NGramCounts":
        grams = np.concatenate([self.grams, other.grams], axis=1)
        return NGramCounts(grams, np.append(self.counts, other.counts), self.n_symbols).merged()

    def merged(self) -> "NGramCounts":
        """With each n-gram once, and none that has no count."""
        base = self.n_symbols + 1
        codes, n_codes = np.zeros(len(self.counts), np.int64), 1
        for symbols in self.grams:
            if n_codes * base >= 2**63:
                codes, n_codes = number_keys(codes.view(np.uint64))[0].astype(np.int64), len(codes)
            codes, n_codes = codes * base + (symbols - GAP), n_codes * base
        numbers, distinct = number_keys(codes.view(np.uint64))
        counts = np.bincount(numbers, self.counts).astype(np.float64, copy=False)
        kept = counts > 0
        examples = occurrences(numbers, len(distinct))
        return NGramCounts(self.grams.take(examples[kept], axis=1), counts[kept], self.n_symbols)


def with_histories(symbols: Ints, bounds: Ints, order: int, edge: int) -> Ints:
    """The n-gram of each symbol and of each sequence's end, after one for the first start."""
    text = np.insert(symbols.astype(np.int32, copy=False), bounds, edge)
    grams = np.full((order + 1, len(text)), GAP, np.int32)
    grams[0] = text
    for distance in range(1, order + 1):
        nearer = grams[distance - 1, distance:]
        blocked = (nearer == GAP) | ((nearer == edge) & (distance > 1))
        grams[distance, distance:] = np.where(blocked, GAP, text[:-distance])
    return grams


def pair_keys(left: Ints, right: Ints) -> Keys:
    """One key for each pair of numbers from 0 to 2**31."""
    return (left.astype(np.int64) << 32 | right).view(np.uint64)


def split_keys(keys: Keys) -> tuple[Ints, Ints]:
    return (keys >> np.uint64(32)).astype(np.int32), keys.astype(np.int32)


@dataclass(frozen=True)
class ContextCounts:
    """The contexts of one length, and the pairs of such a context and an outcome."""

    shorter: Ints  # for each context: its number a level down, without its oldest symbol
    oldest: Ints
    contexts: Ints  # for each pair
    outcomes: Ints
    lower: Ints  # its number a level down
    counts: Floats

    def by_context(self, amounts: Floats) -> Floats:
        """From an amount for each pair, the sum for each context."""
        return np.bincount(self.contexts, amounts, len(self.shorter)).astype(np.float64, copy=False)


def count_by_context(
    grams: Ints, counts: Floats, min_counts: Sequence[float] = (), merged: bool = False
) -> list[ContextCounts]:
    """Lengths 0 to the order, with contexts numbered as they first appear.

    Given `min_counts`, contexts of length `k` are dropped if seen under `min_counts[k - 1]` times.
    `merged` promises that no n-gram is repeated, which spares the largest hash table.
    """
    tallies = []
    shorter = oldest = np.zeros(1, np.int32)
    contexts = pairs = np.zeros(len(counts), np.int32)
    reach = np.arange(len(counts))  # the n-grams that have a context of this length
    for length, symbols in enumerate(grams):
        if length:
            going_on = symbols[reach] != GAP
            reach, pairs = reach[going_on], pairs[going_on]
            contexts, distinct = number_keys(pair_keys(contexts[going_on], symbols[reach]))
            if min_counts:
                common = np.bincount(contexts, counts[reach]) >= min_counts[length - 1]
                kept = common[contexts]
                reach, pairs, distinct = reach[kept], pairs[kept], distinct[common]
                contexts = (common.cumsum() - 1)[contexts[kept]]
            shorter, oldest = split_keys(distinct)
        keys = pair_keys(contexts, grams[0][reach])
        if merged and length == len(grams) - 1:
            numbers, distinct = np.arange(len(keys), dtype=np.int32), keys
        else:
            numbers, distinct = number_keys(keys)
        lower = np.empty(len(distinct), np.int32)
        lower[numbers] = pairs
        pairs = numbers
        pair_counts = np.bincount(pairs, counts[reach]).astype(np.float64, copy=False)
        tallies.append(ContextCounts(shorter, oldest, *split_keys(distinct), lower, pair_counts))
    return tallies
