"""What the models that normalise at each token share: their likelihood, and its training."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.local_kernels import local_log_loss
from spacy_seqlab.lattice.pairs import pair_columns
from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.likelihood import Likelihood, minimise
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.selection import select_weights
from spacy_seqlab.models.linear.weights import FreeWeights, Weights
from spacy_seqlab.models.settings import choice, number, whole_number
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.numeric.threads import map_shards
from spacy_seqlab.optimize.loop import Stopping, stalled

_SHARD_TOKENS = 8192


class LocalLikelihood(Likelihood):
    """Minus the log-probability of each token's label, given the true label of a neighbour.

    `history` is "forward" for the token before, "backward" for the one after, or None. A token
    whose neighbour's label is unknown is learned from its features alone.
    """

    def __init__(
        self,
        matrix: FeatureMatrix,
        targets: Targets,
        free: FreeWeights,
        costs: Floats,
        history: str | None,
    ) -> None:
        super().__init__(matrix, targets, free, costs)
        self._backward = history == "backward"
        self._contexts = _contexts(targets, matrix.bounds, history)

    def log_loss(self, scores: Floats, weights: Weights) -> tuple[float, Floats]:
        if not len(weights.pairs):
            return self._by_label(scores, weights)
        # A token's neighbour is known, so one pair for each label counts at it.
        n_labels = weights.n_labels
        columns = np.vstack([pair_columns(n_labels, weights.pairs), np.full(n_labels, -1)])
        tokens, labels = np.nonzero(columns[self._contexts] >= 0)
        cells = tokens, columns[self._contexts[tokens], labels]
        own = pad_rows(scores[:, :n_labels], 0, scores.dtype)
        own[tokens, labels] += scores[cells]
        result = self._by_label(own, weights)
        scores[:] = 0
        scores[:, :n_labels], scores[cells] = own[:, :n_labels], own[tokens, labels]
        return result

    def _by_label(self, scores: Floats, weights: Weights) -> tuple[float, Floats]:
        gold, bounds = self.gold, self.matrix.bounds
        pairs = weights.transitions.T if self._backward else weights.transitions
        by_context = np.vstack([pairs[:, :-1], np.zeros(weights.n_labels)])
        by_context = pad_rows(by_context, 0, scores.dtype)

        def differentiate(first: int, last: int) -> tuple[float, Floats]:
            part, gradient = slice(bounds[first], bounds[last]), np.zeros(by_context.shape)
            loss = local_log_loss(
                scores[part], by_context, self._contexts[part], gold.codes[part],
                gold.masks, gold.costs, np.empty_like(by_context[:2]), gradient,
            )  # fmt: skip
            return loss, gradient

        require_room(min(len(bounds) - 1, len(scores) // _SHARD_TOKENS) * 8 * by_context.size)
        losses, gradients = zip(*map_shards(differentiate, bounds, _SHARD_TOKENS), strict=True)
        slopes = np.zeros(pairs.shape)
        slopes[:, :-1] = reduce(np.add, gradients)[:-1, : weights.n_labels]
        return sum(losses), slopes.T if self._backward else slopes


def _contexts(targets: Targets, bounds: Ints, history: str | None) -> Ints:
    """Each token's neighbour: a label's number, then one for the edge, then one for unknown."""
    edge = len(targets.labels)
    if history is None:
        return np.full_like(targets.codes, edge + 1)
    filled, forward = np.diff(bounds) > 0, history == "forward"
    contexts = np.roll(np.where(targets.known, targets.codes, edge + 1), 1 if forward else -1)
    contexts[(bounds[:-1] if forward else bounds[1:] - 1)[filled]] = edge
    return contexts


@dataclass(eq=False, repr=False, kw_only=True)
class LocalModel(LinearModel):
    """Minimises the tokens' summed negative log-likelihood plus `c1 Σ|w| + c2 Σw²`.

    The settings mean what they do for `CRF`.
    """

    c1: float = 0.0
    c2: float = 0.5
    margin: float = 5.0
    max_iterations: int | None = 50
    min_freq: float = 0
    all_possible_states: bool = False
    delta: float = 1e-3
    patience: int | None = None
    verbose: bool = False

    @abstractmethod
    def direction(self) -> str | None:
        """The `history` of `LocalLikelihood`."""

    def solve(self, encoded: EncodedSet) -> Solution:
        stopping = Stopping(
            whole_number(self, "max_iterations", least=1),
            whole_number(self, "patience", least=1),
            stalled(delta=number(self, "delta", 0.0)),
        )
        chosen = select_weights(
            encoded.feature_counts(),
            encoded.start,
            min_freq=number(self, "min_freq", 0),
            all_states=bool(choice(self, "all_possible_states", [True, False])),
            all_transitions=True,
        )
        costs = ~encoded.targets.allowed * number(self, "margin", 0.0)
        likelihood = partial(LocalLikelihood, costs=costs, history=self.direction())
        penalties = {name: number(self, name, 0.0) for name in ("c1", "c2")}
        return minimise(encoded, chosen, likelihood, self.chain, stopping, **penalties)

    def sums_over_shards(self) -> bool:
        return not self.weighs_pairs()
