"""What a sparse CRF minimises: minus the log-likelihood of the gold labels among the candidates."""

from functools import reduce
from typing import Any

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.trellis import Automaton, Candidates, Trellis
from spacy_seqlab.models.linear.selection import Selection
from spacy_seqlab.models.linear.weights import FreeWeights, Weights
from spacy_seqlab.models.morphology.parts import LabelParts
from spacy_seqlab.models.morphology.scoring import TokenOffers, automaton_of
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Floats, bounds_from_lengths
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import LANES, aligned_rows
from spacy_seqlab.numeric.threads import map_shards

_SHARD_TOKENS, _MOST_SHARDS = 4096, 8
# The evidence has few weights, and they are large, so they move further for the same penalty.
_EVIDENCE_SCALE = 2.0

# A rarer feature would only learn its tokens by heart, unless the corpus has few others.
_LEAST_COUNT, _FEW_TOKENS = 2, 2000


def costs_of(offers: TokenOffers, targets: Targets, parts: LabelParts) -> Floats:
    """How much further each candidate is from the gold label than its token's nearest one."""
    distances = _distances(offers, targets, parts)
    nearest = np.minimum.reduceat(distances, offers.bounds[:-1])
    return np.sqrt(distances - np.repeat(nearest, np.diff(offers.bounds)))


def select_parts(
    matrix: FeatureMatrix, offers: TokenOffers, is_gold: Bools, parts: LabelParts, start: Weights
) -> Selection:
    """A feature gets a weight for each part of the gold labels that it is seen with."""
    ones = aligned_rows(matrix.n_tokens, LANES, np.float32) + np.float32(1)
    counts = matrix.for_counting().feature_sums(ones)[:, 0]
    features = np.flatnonzero(counts >= (_LEAST_COUNT if matrix.bounds[-1] > _FEW_TOKENS else 1))
    features = features[np.argsort(-counts[features], kind="stable")]
    matrix, width = matrix.keep_features(features), start.states.shape[1]
    require_room(4 * width * (matrix.n_tokens + len(matrix.key_features) + 3 * len(features)))
    by_part = aligned_rows(matrix.n_tokens, width, np.float32)
    offers.part_sums(is_gold.astype(np.float64), parts, by_part)
    by_key = aligned_rows(len(matrix.key_features), width, np.float32)
    seen = matrix.for_counting().feature_sums(by_part, by_key)[:, : start.n_labels] > 0
    free = FreeWeights(start.keep_features(features), seen, np.ones(start.transitions.shape, bool))
    of_parts = np.append(by_part.sum(axis=0)[: start.n_labels], len(matrix.bounds))
    of_pairs = np.minimum.outer(of_parts, of_parts).ravel()
    return Selection(features, free, np.append(counts[features][free.features], of_pairs))


def _distances(offers: TokenOffers, targets: Targets, parts: LabelParts) -> Floats:
    """In how many parts each candidate differs from the gold label. 0 where any would do."""
    has = np.zeros((len(parts.labels) + 1, len(parts.names) + 1), bool)
    has[np.repeat(np.arange(len(has)), np.diff(parts.matrix.bounds)), parts.matrix.columns] = True
    codes = np.repeat(targets.codes, np.diff(offers.bounds)).astype(np.int64)
    pairs, places = np.unique(codes * len(has) + offers.labels, return_inverse=True)
    gold, own = np.divmod(pairs, len(has))
    differing = (has[np.minimum(gold, len(has) - 1)] != has[own]).sum(axis=1)
    wrong: Any = ~targets.allowed[gold, own]
    return (wrong * np.where(gold < len(parts.labels), np.maximum(differing, 1), 1))[places]


class SparseLikelihood:
    """The loss and its gradient in the free weights, which the evidence's weights follow.

    Where the gold label is not offered, the candidates that are nearest to it stand in.

    Args:
        matrix: The features of the tokens that have a choice.
        costs: Added to each candidate's score in the total.
    """

    def __init__(
        self,
        matrix: FeatureMatrix,
        offers: TokenOffers,
        is_gold: Bools,
        costs: Floats,
        parts: LabelParts,
        free: FreeWeights,
        evidence_weights: Floats,
    ) -> None:
        self.matrix, self.offers, self.parts, self.free = matrix, offers, parts, free
        self.costs, self.evidence_weights = costs, evidence_weights
        self.gold = np.flatnonzero(is_gold)
        self.gold_bounds = bounds_from_lengths(is_gold.view(np.int8))[offers.bounds]
        width, dtype = free.base.states.shape[1], free.base.states.dtype
        self._by_token = aligned_rows(matrix.n_tokens, width, dtype)
        self._by_key = aligned_rows(len(matrix.key_features), width, dtype)
        self._by_feature = aligned_rows(matrix.n_features, width, dtype)

    def weights(self, changes: Floats) -> tuple[Weights, Floats]:
        own, of_evidence = np.split(changes, [len(self.free)])
        return self.free.weights(
            own
        ), self.evidence_weights + _EVIDENCE_SCALE * of_evidence.reshape(
            self.evidence_weights.shape
        )

    def __call__(self, changes: Floats) -> tuple[float, Floats]:
        offers, (weights, of_evidence) = self.offers, self.weights(changes)
        by_part = self.matrix.scores(weights.states, self._by_key, self._by_token)
        scores = offers.scores(by_part, self.parts, of_evidence) + self.costs
        automaton = automaton_of(self.parts.label_pairs(weights.transitions))
        every = offers.candidates(scores)
        gold = Candidates(self.gold_bounds, every.states[self.gold], every.weights[self.gold])
        amounts, pairs, total = self._expectations(automaton, every)
        of_gold, gold_pairs, gold_total = self._expectations(automaton, gold)
        amounts[self.gold] -= of_gold

        offers.part_sums(amounts, self.parts, by_part)
        states = self.matrix.feature_sums(by_part, self._by_key, self._by_feature)
        by_row = np.bincount(offers.rows, amounts, len(offers.bands))
        evidence = [
            np.bincount(offers.bands, by_row * own, len(of_evidence)) for own in offers.evidence.T
        ]
        own = self.free.flatten(states, self.parts.part_pairs(pairs - gold_pairs))
        loss = total - gold_total
        gradient = np.concatenate(
            [own, _EVIDENCE_SCALE * np.transpose(evidence).ravel()], dtype=changes.dtype
        )
        return (loss if np.isfinite(loss) else np.inf), gradient

    def _expectations(
        self, automaton: Automaton, candidates: Candidates
    ) -> tuple[Floats, Floats, float]:
        bounds, n_labels = self.matrix.bounds, len(self.parts.labels)

        def expect(first: int, last: int) -> tuple[Floats, Floats, Floats]:
            rows = candidates.bounds[bounds[first] : bounds[last] + 1]
            entries = slice(rows[0], rows[-1])
            own = Candidates(
                rows - rows[0], candidates.states[entries], candidates.weights[entries]
            )
            return Trellis(
                automaton, own, bounds[first : last + 1] - bounds[first], n_labels
            ).expectations()

        size = max(_SHARD_TOKENS, int(bounds[-1]) // _MOST_SHARDS + 1, n_labels**2 // 16)
        chosen, taken, totals = zip(*map_shards(expect, bounds, size), strict=True)
        return np.concatenate(chosen), reduce(np.add, taken), float(np.concatenate(totals).sum())
