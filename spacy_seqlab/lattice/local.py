"""Chains that normalise at each token. Each is a change to the scores before the one Viterbi."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.local_kernels import (
    choose_greedily,
    forbid_dead_ends,
    forbid_outside_beam,
)
from spacy_seqlab.lattice.trellis import Trellis
from spacy_seqlab.numeric.arrays import Floats, Ints


@dataclass
class NormalisedChain(Chain):
    """A path's score is the sum of each label's log-probability given the label before.

    A token's normaliser depends on that earlier label alone, so it is charged to it, in advance.
    """

    beam_width: int | None = None

    def __post_init__(self) -> None:
        transitions = self.transitions
        scores = self.scores[:, : transitions.n_labels]
        scores -= scores.max(axis=1, keepdims=True)
        factors = np.exp(transitions.scores[:, :-1] - transitions.shift)
        totals = np.exp(scores, dtype=np.float64) @ factors.T
        normalisers = np.log(np.maximum(totals, np.finfo(float).tiny)) + transitions.shift
        firsts = self.bounds[:-1][np.diff(self.bounds) > 0]
        scores[firsts] -= normalisers[firsts, -1:]
        normalisers[firsts] = 0
        self._advances = np.roll(normalisers[:, :-1], -1, axis=0)
        scores -= self._advances

    def best_labels(self) -> Ints:
        if self.beam_width is None or self.beam_width >= self.transitions.n_labels:
            return super().best_labels()
        scores, pairs = self.scores.copy(), self.transitions.rows
        forbid_dead_ends(scores, pairs, self.bounds)
        forbid_outside_beam(scores, self._advances, pairs, self.bounds, self.beam_width)
        return Chain(scores, self.transitions, self.bounds).best_labels()


@dataclass
class GreedyChain(Chain):
    """Each token takes its best label for good, and the next one's scores are given that label."""

    backward: bool = False

    def best_labels(self) -> Ints:
        return self._decided.best_labels()

    def marginals(self) -> Floats:
        return self._decided.marginals()

    def log_totals(self) -> Floats:
        return self._decided.log_totals()

    def as_trellis(self) -> Trellis:
        return self._decided.as_trellis()

    @cached_property
    def _decided(self) -> Chain:
        """Made on first use, so that the choices respect any narrowing."""
        pairs, dtype, bounds = self.transitions.scores, self.scores.dtype, self.bounds
        order = slice(None, None, -1 if self.backward else 1)
        rows = (Transitions(pairs.T, dtype) if self.backward else self.transitions).rows
        if self.backward:
            bounds = bounds[-1] - bounds[order]
        scores = self.scores[order].copy()
        forbid_dead_ends(scores, rows, bounds)
        choose_greedily(scores, rows, bounds)
        legal = Transitions(np.where(pairs > -np.inf, 0, pairs), dtype)
        return Chain(np.ascontiguousarray(scores[order]), legal, self.bounds)
