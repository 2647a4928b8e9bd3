"""Counts of n-grams of numbered symbols.

Symbols run from 0 to `n_symbols - 1`. The last is the edge: the start of a sequence in a history,
and its end as an outcome.
"""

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
