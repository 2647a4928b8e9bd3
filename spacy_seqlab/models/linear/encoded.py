"""What a linear model's solver is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.pairs import chain_of
from spacy_seqlab.models.linear.selection import FeatureCounts
from spacy_seqlab.models.linear.weights import MakeChain, Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.optimize.checkpoint import Checkpoint, Curve

EncodedShard = tuple[FeatureMatrix, Targets]


class DevSet(NamedTuple):
    """Held-out text, and the score of its label numbers."""

    matrix: FeatureMatrix
    score_labels: Callable[[Ints], float]

    def score(self, weights: Weights, make_chain: MakeChain = chain_of) -> float:
        return self.score_labels(weights.best_labels(self.matrix, make_chain))

    def keep_features(self, features: Ints) -> "DevSet":
        return DevSet(self.matrix.keep_features(features), self.score_labels)


@dataclass
class EncodedSet:
    """A training set with its features numbered, as a solver takes it."""

    matrix: FeatureMatrix
    targets: Targets
    start: Weights  # zeros or a trained model's, with minus infinity for illegal transitions
    dev: DevSet | None
    title: str  # of the progress bar; empty for none
    # Where the search begins, if not at `start`. The penalty stays centred on `start`.
    warm: Weights | None = None
    checkpoint: Checkpoint | None = None
    shards: Shards[EncodedShard] | None = None  # as in a `TrainingSet`

    def feature_counts(self) -> FeatureCounts:
        if self.shards:
            return self.shards.sum(lambda shard: FeatureCounts.of(*shard))
        return FeatureCounts.of(self.matrix, self.targets, self.start.pairs)

    def again(self, warm: Weights | None = None) -> "EncodedSet":
        """A copy for a solver to use up. `warm` may be the weights of an earlier `Solution`."""
        start = self.start.keep_features(np.arange(len(self.start.states)))
        return replace(self, start=start, warm=warm)

    def keep_features(self, features: Ints) -> "EncodedSet":
        return replace(
            self,
            matrix=self.matrix.keep_features(features),
            start=self.start.keep_features(features),
            dev=self.dev and self.dev.keep_features(features),
            warm=self.warm and self.warm.keep_features(features),
        )


class Solution(NamedTuple):
    """What a solver found, and the curve that led there."""

    weights: Weights
    curve: Curve
