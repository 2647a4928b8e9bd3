"""The first-order lattice: a score for each label at each token, and one for each label pair."""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from spacy_seqlab.lattice.forward_backward import log_loss, posteriors
from spacy_seqlab.lattice.sequence_losses import hinge, room_for
from spacy_seqlab.lattice.trellis import Automaton, Candidates, Trellis, labelling_memory
from spacy_seqlab.lattice.viterbi import viterbi
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows, pad_rows
from spacy_seqlab.numeric.threads import map_shards

NO_PAIRS = np.empty((0, 2), np.int32)

_SHARD_TOKENS = 8192


class Transitions:
    """The score of each pair of labels in a `Chain`.

    Args:
        scores: `[i, j]` is for label `j` after label `i`, and minus infinity forbids it.
            The last row scores the start of a sequence, and the last column its end.
        dtype: The precision that the kernels work in.
        pairs: Rows of a label and a next label, to which a `PairChain`'s tokens add scores.
    """

    def __init__(
        self, scores: Floats, dtype: DTypeLike = np.float32, pairs: Ints = NO_PAIRS
    ) -> None:
        self.scores, self.pairs = scores, pairs
        self.n_labels = len(scores) - 1
        # The kernels' rows: from each label, from the start, and last from every label to the end.
        self.rows = pad_rows(np.vstack([scores[:, :-1], scores[:-1, -1]]), -np.inf, dtype)
        finite = self.rows[np.isfinite(self.rows)]
        self.shift = float(finite.max()) if len(finite) else 0.0

    @cached_property
    def limits(self) -> Floats:
        """Two rows: the lowest and the highest score from each label to another."""
        pairs = self.rows[: self.n_labels, : self.n_labels]
        limits = pairs.min(axis=1, initial=np.inf), pairs.max(axis=1, initial=-np.inf)
        return pad_rows(np.stack(limits), -np.inf, self.rows.dtype)

    @cached_property
    def factors(self) -> tuple[Floats, Floats]:
        """`exp(rows - shift)`, and its label pairs transposed for the backward pass."""
        labels = slice(self.n_labels)
        forward = np.exp(self.rows[:, labels] - self.shift)
        dtype = self.rows.dtype
        return pad_rows(forward, 0, dtype), pad_rows(forward[labels].T, 0, dtype)

    @cached_property
    def precise(self) -> "Transitions":
        return Transitions(self.scores, np.float64)


class Gold:
    """The labels to learn. Each token has a code, which picks a row of `allowed` and of `costs`.

    Code `i` below the number of labels allows label `i` alone. A cost is added to a label's score
    in the total only, so training must win by that margin (softmax margin).
    """

    def __init__(self, codes: Ints, allowed: Bools, costs: Floats, dtype: DTypeLike) -> None:
        self.codes = codes
        self.masks = pad_rows(np.where(allowed, 0.0, -np.inf), -np.inf, dtype)
        self.costs = pad_rows(costs, -np.inf, dtype)


@dataclass
class Chain:
    """The dense first-order `Lattice`, over a batch of sequences.

    Args:
        scores: `[token, label]`, from `pad_rows`, in the precision of `transitions`.
        transitions: The scores of label pairs.
        bounds: Sequence `i` is tokens `bounds[i]` to `bounds[i + 1]`.
    """

    scores: Floats
    transitions: Transitions
    bounds: Ints

    def narrow(self, codes: Ints, allowed: Bools) -> None:
        """Forbid some labels at some tokens, in place.

        Args:
            codes: Each token's row of `allowed`.
            allowed: `[code, label]`, false for a label to forbid.
        """
        self.scores[:, : allowed.shape[1]][~allowed[codes]] = -np.inf

    @labelling_memory
    def best_labels(self) -> Ints:
        labels, transitions = np.empty(len(self.scores), np.int32), self.transitions

        def decode(first: int, last: int) -> None:
            bounds = self.bounds[first : last + 1]
            best = np.empty((bounds[-1] - bounds[0], self.scores.shape[1]), self.scores.dtype)
            viterbi(self.scores, transitions.rows, transitions.limits, bounds, best, labels)

        map_shards(decode, self.bounds, _SHARD_TOKENS)
        return labels

    def marginals(self) -> Floats:
        return self._posteriors[0]

    def log_totals(self) -> Floats:
        return self._posteriors[1]

    @labelling_memory
    def as_trellis(self) -> Trellis:
        n_labels = self.transitions.n_labels
        labels = np.arange(n_labels, dtype=np.int32)
        automaton = Automaton.first_order(np.exp(self.transitions.scores - self.transitions.shift))
        require_room(24 * len(self.scores) * n_labels)
        scores = self.scores[:, :n_labels].astype(np.float64)
        weights = np.exp(scores - scores.max(axis=1, keepdims=True, initial=-1e300))
        rows = np.arange(len(scores) + 1, dtype=np.int64) * n_labels
        candidates = Candidates(rows, np.tile(labels, len(scores)), weights.ravel())
        return Trellis(automaton, candidates, self.bounds, n_labels)

    @cached_property
    @labelling_memory
    def _posteriors(self) -> tuple[Floats, Floats]:
        # In double precision, since nothing bounds how far apart the scores of new text lie.
        transitions = self.transitions.precise
        labels = slice(transitions.n_labels)
        require_room(8 * self.scores.size)
        table = pad_rows(self.scores[:, labels], -np.inf, np.float64)
        totals = np.empty(len(self.bounds) - 1)

        def infer(first: int, last: int) -> None:
            bounds = self.bounds[first : last + 1]
            work = workspace(table, bounds)
            posteriors(table, *transitions.factors, bounds, work, totals[first:last])

        map_shards(infer, self.bounds, _SHARD_TOKENS)
        lengths = np.diff(self.bounds)
        totals += (lengths + 1) * transitions.shift
        totals[lengths == 0] = transitions.scores[-1, -1]
        return table[:, labels], totals

    def log_loss(self, gold: Gold) -> tuple[float, Floats]:
        """Minus the log-probability of `gold`, and its gradient in the transition scores.

        The gradient in `scores` overwrites them. The loss is infinite if a total underflows.
        """
        transitions = self.transitions
        forward, backward = transitions.factors
        shifted = transitions.rows - transitions.shift

        def differentiate(first: int, last: int) -> tuple[float, Floats]:
            bounds = self.bounds[first : last + 1]
            work = workspace(self.scores, bounds)
            pairs, seen = pad_rows(0 * forward, 0, np.float64), np.zeros(forward.shape)
            loss = log_loss(
                self.scores, shifted, forward, backward, bounds,
                gold.codes, gold.masks, gold.costs, work, pairs, seen,
            )  # fmt: skip
            return loss, np.where(forward > 0, pairs, 0) * forward - seen

        n_shards = min(len(self.bounds) - 1, len(self.scores) // _SHARD_TOKENS)
        require_room(n_shards * 8 * forward.size)
        losses, gradients = zip(*map_shards(differentiate, self.bounds, _SHARD_TOKENS), strict=True)
        loss = sum(losses)
        return (loss if np.isfinite(loss) else np.inf), _as_square(reduce(np.add, gradients))

    def hinge_loss(self, gold: Gold) -> tuple[float, Floats]:
        """As `log_loss`, for how far the best paths, with their costs, outscore the gold ones."""
        transitions, longest = self.transitions, int(np.diff(self.bounds).max(initial=0))
        room = room_for(longest, transitions.n_labels, self.scores.dtype)
        total, gradient = 0.0, np.zeros(transitions.rows.shape)
        for start, end in pairwise(np.unique(self.bounds)):
            rows, codes = self.scores[start:end], gold.codes[start:end]
            loss, mistakes = hinge(rows, transitions.rows, codes, gold.masks, gold.costs, room)
            total += loss
            if mistakes:
                gradient += room.pairs
            else:
                rows[:] = 0
        return (total if np.isfinite(total) else np.inf), _as_square(gradient)


def _as_square(rows: Floats) -> Floats:
    """From the layout of `Transitions.rows` to that of `Transitions.scores`."""
    n_labels = len(rows) - 2
    square = np.zeros((n_labels + 1,) * 2)
    square[:, :-1], square[:-1, -1] = rows[:-1, :n_labels], rows[-1, :n_labels]
    return square


def workspace(scores: Floats, bounds: Ints) -> Floats:
    """Three tables, each with a row for every token of the longest sequence."""
    longest, width = int(np.diff(bounds).max(initial=0)), scores.shape[1]
    require_room(3 * longest * width * scores.itemsize)
    return aligned_rows(3 * longest, width, scores.dtype).reshape(3, longest, width)
