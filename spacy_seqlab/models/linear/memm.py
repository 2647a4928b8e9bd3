"""The maximum-entropy Markov model (Ratnaparkhi 1996; McCallum, Freitag and Pereira 2000)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from spacy_seqlab.errors import require
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.local import NormalisedChain
from spacy_seqlab.lattice.pairs import NormalisedPairChain
from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.local import LocalModel
from spacy_seqlab.models.settings import whole_number
from spacy_seqlab.numeric.arrays import Floats, Ints


@dataclass(eq=False, repr=False, kw_only=True)
class MEMM(LocalModel):
    """Each label's probability is given the features and the label before.

    Args:
        beam_width: How many labels a token the search keeps. With none, it is exact.
        pair_features: Features also weigh a label together with the one before. Takes no beam.
        c1, c2, margin, max_iterations, min_freq, all_possible_states, delta, patience, verbose: As
            in `CRF`.
    """

    beam_width: int | None = None
    pair_features: bool = False

    def predict(
        self, X: Iterable[Any], *, beam_width: int | None = None, allowed: Any = None
    ) -> list[list[str]]:
        if beam_width is None:
            return super().predict(X, allowed=allowed)
        # The general search would rank partial paths with the next token's normaliser in them.
        searcher = object.__new__(type(self))
        vars(searcher).update(vars(self), beam_width=beam_width)
        return searcher.predict(X, allowed=allowed)

    def direction(self) -> str:
        return "forward"

    def solve(self, encoded: EncodedSet) -> Solution:
        self._width()  # so that a bad setting is refused before training
        return super().solve(encoded)

    def chain(self, scores: Floats, transitions: Transitions, bounds: Ints) -> Chain:
        width = self._width()
        if len(transitions.pairs):
            return NormalisedPairChain(scores, transitions, bounds)
        return NormalisedChain(scores, transitions, bounds, width)

    def _width(self) -> int | None:
        require(
            self.beam_width is None or not self.pair_features,
            "MEMM has pair_features, with which its search is always exact. Leave beam_width out.",
        )
        return whole_number(self, "beam_width", least=1)
