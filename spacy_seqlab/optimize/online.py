"""A learner that moves its weights after each sequence."""

import numpy as np

from spacy_seqlab.lattice.sequence_losses import room_for
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.optimize.online_kernel import (
    Examples,
    Rule,
    SparseGradient,
    WeightTables,
    take_steps,
)
from spacy_seqlab.optimize.vectors import dot

# Python handles Ctrl-C only between calls to a kernel, so each call does about this many sums.
_SUMS_A_CALL = 1 << 27


class OnlineLearner:
    """Its weights are changes to the base in `data`, laid out as `WeightTables` describes."""

    def __init__(self, data: Examples, rule: Rule, start: Floats, mobility: Floats) -> None:
        """`start` is changed in place, and so is `mobility` under an adaptive rule."""
        self.data, self.rule = data, rule
        (n_rows, width), dtype = start.shape, start.dtype
        lengths, entries = np.diff(data.bounds), np.diff(data.entries[data.bounds])
        self.sequences = np.flatnonzero(lengths)
        self._work = width * (entries + lengths * width)
        self._decay = 2 * rule.c2 * rule.rate / len(self.sequences) if rule.c2 else 0.0

        lags = aligned_rows(n_rows if rule.averaged else 0, width, dtype)
        self.tables = WeightTables(start, lags, mobility, np.zeros(2))
        n_pairs, longest = len(data.base_transitions), int(lengths.max())
        most = min(n_pairs + int(entries.max()), n_rows)
        gradient = SparseGradient(
            aligned_rows(most, width, dtype),
            np.zeros(most, np.int64),
            np.zeros(n_rows, np.int32),
            aligned_rows(longest, width, dtype),
        )
        room = room_for(longest, n_pairs - 2, dtype)
        self.scratch = gradient, aligned_rows(n_pairs, width, dtype), room

    def learn(self, order: Ints) -> tuple[float, int]:
        """Step through these sequences.

        Returns the loss that each had at its turn, summed, with their share of the penalty; and
        how many of their labels were wrong, under the hinge.
        """
        results = [
            take_steps(part, self.data, self.rule, self._decay, self.tables, *self.scratch)
            for part in self.in_calls(order)
        ]
        losses, mistakes = zip(*results, strict=True)
        loss = sum(losses)
        if self.rule.c2:
            sums, share = self.tables.sums.ravel(), len(order) / len(self.sequences)
            loss += self.rule.c2 * share * self._scale**2 * dot(sums, sums)
        return loss, sum(mistakes)

    def in_calls(self, order: Ints) -> list[Ints]:
        """The sequences of `order`, in runs that a kernel is soon done with."""
        calls = np.cumsum(self._work[order]) // _SUMS_A_CALL
        return np.split(order, np.flatnonzero(np.diff(calls)) + 1)

    def weights(self) -> Floats:
        """A new table of the latest weights, or of their mean over the steps so far."""
        sums, lags, _, clock = self.tables
        steps, scales = clock.tolist()
        table = aligned_rows(len(sums), sums.shape[1], sums.dtype)
        if not self.rule.averaged:
            return np.multiply(sums, self._scale, out=table)
        np.multiply(sums, scales, out=table)
        table -= lags
        table /= steps
        return table

    @property
    def _scale(self) -> float:
        return 1 / (1 + self._decay * float(self.tables.clock[0]))
