"""What a linear model's solver is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.models.linear.selection import Sightings
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.optimize.checkpoint import Checkpoint, Curve

Encoded = tuple[FeatureMatrix, Targets]


@dataclass
class Problem:
    """A training set in numbers."""

    matrix: FeatureMatrix
    targets: Targets
    start: Weights  # zeros or a trained model's, with minus infinity for illegal transitions
    dev: tuple[FeatureMatrix, Callable[[Ints], float]] | None
    title: str  # of the progress bar; empty for none
    # Where the search begins, if not at `start`. The penalty stays centred on `start`.
    warm: Weights | None = None
    checkpoint: Checkpoint | None = None
    shards: Shards[Encoded] | None = None  # as in a `TrainingSet`

    def sightings(self) -> Sightings:
        if self.shards:
            return self.shards.sum(lambda shard: Sightings.of(*shard))
        return Sightings.of(self.matrix, self.targets)

    def again(self, warm: Weights | None = None) -> "Problem":
        """A copy for a solver to use up. `warm` may be the weights of an earlier `Solution`."""
        start = self.start.keep_features(np.arange(len(self.start.states)))
        return replace(self, start=start, warm=warm)

    def keep_features(self, features: Ints) -> "Problem":
        return replace(
            self,
            matrix=self.matrix.keep_features(features),
            start=self.start.keep_features(features),
            dev=self.dev and (self.dev[0].keep_features(features), self.dev[1]),
            warm=self.warm and self.warm.keep_features(features),
        )


class Solution(NamedTuple):
    weights: Weights
    curve: Curve
