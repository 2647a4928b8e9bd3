"""The sparse lattice: a few candidate states a token, and transitions that remember any history.

A path's score is a product of probabilities. The history that matters is a context, a node of an
automaton, so paths that reach the same context merge and the search is exact at any order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.trellis_kernels import forward_backward, viterbi
from spacy_seqlab.lattice.trellis_stretches import stretch_chances
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.memory import memory_for, require_room
from spacy_seqlab.numeric.threads import map_shards

_Work = tuple[Ints, Ints, Ints, Floats, Floats]

_SHARD_TOKENS = 1 << 14
_USUAL_CONTEXTS_A_TOKEN = 32

# Decorates whatever makes a table with a row for every token.
labelling_memory = memory_for(
    "Labelling this text", "Cut it into shorter Docs and sentences, and use smaller batches"
)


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

    @classmethod
    def first_order(cls, factors: Floats) -> "Automaton":
        """Each label is a state, and the context after it. The last context is the start."""
        n_labels = len(factors) - 1
        labels, firsts = np.arange(n_labels, dtype=np.int32), np.zeros(n_labels + 1, np.int32)
        return cls(factors, firsts, np.ones((1, n_labels)), firsts, labels[None], n_labels, labels)


class Candidates(NamedTuple):
    """Row `i` may be in `states[bounds[i] : bounds[i + 1]]`, which emit it with `weights`."""

    bounds: Ints  # int64
    states: Ints  # int32
    weights: Floats  # float64


@dataclass
class Trellis:
    """The sparse `Lattice`, over a batch of sequences.

    Args:
        automaton: The probability of each state after each history.
        candidates: One row a token: the states that it may be in.
        bounds: Sequence `i` is tokens `bounds[i]` to `bounds[i + 1]`.
        n_labels: How many labels the states stand for.
    """

    automaton: Automaton
    candidates: Candidates
    bounds: Ints
    n_labels: int

    @labelling_memory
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

    @labelling_memory
    def marginals(self) -> Floats:
        """All zero in a sequence that has no path."""
        require_room(8 * int(self.bounds[-1]) * self.n_labels)
        marginals = np.zeros((self.bounds[-1], self.n_labels))
        self._sum_paths(marginals)
        return marginals

    @labelling_memory
    def log_totals(self) -> Floats:
        return self._sum_paths(np.zeros((0, self.n_labels)))

    def as_trellis(self) -> "Trellis":
        return self

    def expectations(self) -> tuple[Floats, Floats, Floats]:
        """Each candidate's probability, each transition's expected count, and the log totals.

        The counts are `[context, state]`, with a last column for stopping. They are summed on one
        thread, so give each thread a trellis of its own.
        """
        automaton, n_sequences = self.automaton, len(self.bounds) - 1
        chosen, totals = np.zeros(self.candidates.bounds[-1]), np.empty(n_sequences)
        taken = np.zeros((len(automaton.probability), len(automaton.state_labels) + 1))
        marginals = np.zeros((self.bounds[-1], 0))
        self._run_shard(partial(self._add_up, totals, marginals, chosen, taken), 0, n_sequences)
        return chosen, taken, totals

    @labelling_memory
    def stretch_probabilities(self, stretches: tuple[Ints, Ints, Ints, Bools]) -> Floats:
        """One for each of some `Stretches`."""
        lattice, firsts = (*self.automaton, *self.candidates), stretches[1]
        chances, stretch_bounds = np.empty(len(firsts)), np.searchsorted(firsts, self.bounds)
        totals, no_rows = np.empty(len(self.bounds) - 1), np.zeros((0, 0))

        def infer(first: int, last: int, room: int) -> int:
            forward = *self._forward_work(first, last, room), totals, no_rows, np.zeros(0), no_rows
            by_context = np.zeros(len(self.automaton.probability))
            scales, allowed = np.empty(len(forward[1])), np.empty(self.n_labels, bool)
            backward = np.empty(room), np.empty(room), scales, by_context, allowed
            batch = lattice, self.bounds, first, last
            return stretch_chances(*batch, forward, backward, stretches, stretch_bounds, chances)

        self._run(infer)
        return chances

    def _sum_paths(self, marginals: Floats) -> Floats:
        """The log totals. Fills `marginals` too, unless it has no rows."""
        totals = np.empty(len(self.bounds) - 1)
        self._run(partial(self._add_up, totals, marginals, np.zeros(0), np.zeros((0, 0))))
        return totals

    def _add_up(
        self,
        totals: Floats,
        marginals: Floats,
        chosen: Floats,
        taken: Floats,
        first: int,
        last: int,
        room: int,
    ) -> int:
        work = self._forward_work(first, last, room)
        batch = *self.candidates, self.bounds, first, last
        return forward_backward(*self.automaton, *batch, *work, totals, marginals, chosen, taken)

    def _forward_work(self, first: int, last: int, room: int) -> _Work:
        n_contexts = len(self.automaton.probability)
        places = np.zeros(n_contexts, np.int32)
        layers = np.empty(self.bounds[last] - self.bounds[first] + 2, np.int64)
        return places, layers, np.empty(room, np.int32), np.empty(room), np.zeros((2, n_contexts))

    def _run(self, kernel: Callable[[int, int, int], int]) -> None:
        map_shards(partial(self._run_shard, kernel), self.bounds, _SHARD_TOKENS)

    def _run_shard(self, kernel: Callable[[int, int, int], int], first: int, last: int) -> None:
        """Kernels allocate nothing. One that runs out of room says where, and is given more."""
        room = _USUAL_CONTEXTS_A_TOKEN * (int(self.bounds[last] - self.bounds[first]) + 1)
        while (first := kernel(first, last, room)) < last:
            require_room(8 * room)  # it filled this much, and will fill more
            room *= 4
