"""The sparse lattice: a few candidate states a token, and transitions that remember any history.

A path's score is a product of probabilities. The history that matters is a context, a node of an
automaton, so paths that reach the same context merge and the search is exact at any order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacy_seqlab.arrays import Floats, Ints
from spacy_seqlab.lattice.trellis_kernels import forward_backward, viterbi
from spacy_seqlab.threads import map_shards

_SHARD_TOKENS = 1 << 14
_USUAL_CONTEXTS_A_TOKEN = 32


class Automaton(NamedTuple):
    """The probability of a state is that of its label, times its share of that label.

    Two small tables stay in the cache where their product would not.
    """

    probability: Floats  # float64 [context, label], and a last column for stopping
    previous: Ints  # int32: each context's row of `share`
    share: Floats  # float64 [previous, state]
    memory: Ints  # int32: contexts that lead to the same contexts share a row of `successor`
    successor: Ints  # int32 [memory, state]: the context after that state
    start: int  # the first context
    state_labels: Ints  # int32: several states may share a label


class Candidates(NamedTuple):
    """Row `i` may be in `states[bounds[i] : bounds[i + 1]]`, which emit it with `weights`."""

    bounds: Ints  # int64
    states: Ints  # int32
    weights: Floats  # float64


@dataclass
class Trellis:
    """A `Lattice` with one row of `candidates` a token."""

    automaton: Automaton
    candidates: Candidates
    bounds: Ints
    n_labels: int

    def best_labels(self) -> Ints:
        """The labels of the best path of states."""
        labels = np.empty(self.bounds[-1], np.int32)
        n_contexts = len(self.automaton.probability)

        def decode(first: int, last: int, room: int) -> int:
            places = np.zeros(n_contexts, np.int32)
            contexts, scores = np.empty((2, n_contexts), np.int32), np.empty((2, n_contexts))
            steps = np.empty((room, 2), np.int32)
            batch = *self.candidates, self.bounds, first, last
            return viterbi(*self.automaton, *batch, places, contexts, scores, steps, labels)

        self._run(decode)
        return labels

    def marginals(self) -> Floats:
        """All zero in a sequence that has no path."""
        marginals = np.zeros((self.bounds[-1], self.n_labels))
        self._sum_paths(marginals)
        return marginals

    def log_totals(self) -> Floats:
        return self._sum_paths(np.zeros((0, self.n_labels)))

    def as_trellis(self) -> "Trellis":
        return self

    def _sum_paths(self, marginals: Floats) -> Floats:
        """The log totals. Fills `marginals` too, unless it has no rows."""
        n_contexts = len(self.automaton.probability)
        totals = np.empty(len(self.bounds) - 1)

        def add_up(first: int, last: int, room: int) -> int:
            places, layers = np.zeros(n_contexts, np.int32), np.empty(room, np.int64)
            contexts, sums = np.empty(room, np.int32), np.empty(room)
            work = places, layers, contexts, sums, np.zeros((2, n_contexts))
            batch = *self.candidates, self.bounds, first, last
            return forward_backward(*self.automaton, *batch, *work, totals, marginals)

        self._run(add_up)
        return totals

    def _run(self, kernel: Callable[[int, int, int], int]) -> None:
        """Kernels allocate nothing. One that runs out of room says where, and is given more."""

        def run_shard(first: int, last: int) -> None:
            n_tokens = int(self.bounds[last] - self.bounds[first])
            room = _USUAL_CONTEXTS_A_TOKEN * (n_tokens + 1)
            while (first := kernel(first, last, room)) < last:
                room *= 4

        map_shards(run_shard, self.bounds, _SHARD_TOKENS)
