"""A logistic regression for each token, over the features of the words around it."""

from dataclasses import dataclass

from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.local import GreedyChain
from spacy_seqlab.models.linear.local import LocalModel
from spacy_seqlab.models.settings import choice
from spacy_seqlab.numeric.arrays import Floats, Ints


@dataclass(eq=False, repr=False, kw_only=True)
class WindowClassifier(LocalModel):
    """A logistic regression for each token.

    Args:
        history: With "forward" or "backward", the label just chosen is a feature too. With none,
            only a tagging scheme ties the labels together: the best legal labelling wins.
        c1, c2, margin, max_iterations, min_freq, all_possible_states, delta, patience, verbose: As
            in `CRF`.
    """

    history: str | None = None

    def direction(self) -> str | None:
        return choice(self, "history", ["forward", "backward", None])

    def chain(self, scores: Floats, transitions: Transitions, bounds: Ints) -> Chain:
        if self.direction() is None:
            return Chain(scores, transitions, bounds)
        return GreedyChain(scores, transitions, bounds, backward=self.history == "backward")
