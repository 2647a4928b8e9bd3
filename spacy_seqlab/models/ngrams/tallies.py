"""N-gram counts arranged by the length of their context."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.models.ngrams.counts import GAP, pair_keys, split_keys
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import number_keys


@dataclass(frozen=True)
class Tally:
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


def tally(
    grams: Ints, counts: Floats, min_counts: Sequence[float] = (), merged: bool = False
) -> list[Tally]:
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
        tallies.append(Tally(shorter, oldest, *split_keys(distinct), lower, pair_counts))
    return tallies
