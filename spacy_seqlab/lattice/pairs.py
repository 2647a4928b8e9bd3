"""Chains in which each token has its own score for some pairs of labels.

They run on the `Trellis`. Each of those pairs is a state that only its first label can lead to,
and each label has one more state, for arriving from any other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_seqlab.lattice.chain import Chain, Gold, Transitions
from spacy_seqlab.lattice.trellis import Automaton, Candidates, Trellis, labelling_memory
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.threads import map_shards

_SHARD_TOKENS = 8192


def chain_of(scores: Floats, transitions: Transitions, bounds: Ints) -> Chain:
    kind = PairChain if len(transitions.pairs) else Chain
    return kind(scores, transitions, bounds)


def pair_columns(n_labels: int, pairs: Ints) -> Ints:
    """By label, or the start, and next label: the pair's column of the scores, or -1."""
    columns = np.full((n_labels + 1, n_labels), -1, np.int32)
    columns[pairs[:, 0], pairs[:, 1]] = n_labels + np.arange(len(pairs))
    return columns


@dataclass
class PairChain(Chain):
    """After the labels' columns, `scores` has one for each of `transitions.pairs`."""

    def best_labels(self) -> Ints:
        return self.as_trellis().best_labels()

    def marginals(self) -> Floats:
        return self._marginals

    def log_totals(self) -> Floats:
        trellis, offsets = self._trellis(self.scores, self.bounds)
        return trellis.log_totals() + offsets

    @labelling_memory
    def as_trellis(self) -> Trellis:
        return self._trellis(self.scores, self.bounds)[0]

    def log_loss(self, gold: Gold) -> tuple[float, Floats]:
        n_labels, n_states = self.transitions.n_labels, len(self._automaton.state_labels)
        owners = np.eye(n_labels)[self._automaton.state_labels]

        def differentiate(first: int, last: int) -> tuple[float, Floats]:
            part = slice(self.bounds[first], self.bounds[last])
            scores, bounds = self.scores[part], self.bounds[first : last + 1] - part.start
            every, right = (
                self._expectations(scores, bounds, table[gold.codes[part], :n_labels])
                for table in (gold.costs, gold.masks)
            )
            by_state, taken = every[1] - right[1], every[2] - right[2]
            scores[:, :n_states], scores[:, :n_labels] = by_state, by_state @ owners
            return every[0] - right[0], np.column_stack([taken[:, :-1] @ owners, taken[:, -1]])

        losses, gradients = zip(*map_shards(differentiate, self.bounds, _SHARD_TOKENS), strict=True)
        return (sum(losses) if np.isfinite(sum(losses)) else np.inf), np.sum(gradients, axis=0)

    @cached_property
    def _marginals(self) -> Floats:
        return self.as_trellis().marginals()

    @cached_property
    def _automaton(self) -> Automaton:
        transitions, n_labels = self.transitions, self.transitions.n_labels
        labels = np.append(np.arange(n_labels), transitions.pairs[:, 1]).astype(np.int32)
        columns = pair_columns(n_labels, transitions.pairs)
        reached = np.where(columns < 0, np.arange(n_labels), columns)
        share = 1.0 * (reached[:, labels] == np.arange(len(labels)))
        contexts = np.arange(n_labels + 1, dtype=np.int32)
        factors = np.exp(transitions.scores - transitions.shift)
        return Automaton(factors, contexts, share, 0 * contexts, labels[None], n_labels, labels)

    def state_weights(self, scores: Floats, offsets: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """By token and state, over the token's highest; and the log of that highest."""
        n_labels, labels = self.transitions.n_labels, self._automaton.state_labels
        require_room(32 * len(scores) * len(labels))
        by_state = (scores[:, :n_labels].astype(np.float64) + offsets)[:, labels]
        by_state[:, n_labels:] += scores[:, n_labels : len(labels)]
        peaks = by_state.max(axis=1, initial=-1e300)
        return np.exp(by_state - peaks[:, None]), peaks

    def _trellis(
        self, scores: Floats, bounds: Ints, offsets: Floats | float = 0.0
    ) -> tuple[Trellis, Floats]:
        """With `offsets` on the labels' scores. Also gives what each log total then lacks."""
        weights, peaks = self.state_weights(scores, offsets)
        possible: Bools = weights > 0
        rows, states = bounds_from_lengths(possible.sum(axis=1)), np.nonzero(possible)[1]
        candidates = Candidates(rows, states.astype(np.int32), weights[possible])
        lacking = np.diff(np.append(0, np.cumsum(peaks))[bounds])
        trellis = Trellis(self._automaton, candidates, bounds, self.transitions.n_labels)
        return trellis, lacking + (np.diff(bounds) + 1) * self.transitions.shift

    def _expectations(
        self, scores: Floats, bounds: Ints, offsets: Floats
    ) -> tuple[float, Floats, Floats]:
        """The summed log totals, each state's probability at each token, and the transitions'."""
        trellis, lacking = self._trellis(scores, bounds, offsets)
        chosen, taken, totals = trellis.expectations()
        rows, states, _ = trellis.candidates
        by_state = np.zeros((len(scores), len(self._automaton.state_labels)))
        by_state[np.repeat(np.arange(len(scores)), np.diff(rows)), states] = chosen
        return float((totals + lacking).sum()), by_state, taken


@dataclass
class NormalisedPairChain(PairChain):
    """As `NormalisedChain`: each token's normaliser is charged to the label before it."""

    def __post_init__(self) -> None:
        automaton, scores = self._automaton, self.scores[:, : self.transitions.n_labels]
        weights, peaks = self.state_weights(self.scores)
        steps = automaton.share * automaton.probability[:, automaton.state_labels]
        totals = np.maximum(weights @ steps.T, np.finfo(float).tiny)
        normalisers = np.log(totals) + peaks[:, None] + self.transitions.shift
        firsts = self.bounds[:-1][np.diff(self.bounds) > 0]
        scores[firsts] -= normalisers[firsts, -1:]
        normalisers[firsts] = 0
        scores -= np.roll(normalisers[:, :-1], -1, axis=0)
