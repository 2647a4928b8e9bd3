"""The structured support vector machine, by subgradient steps (Ratliff et al. 2007)."""

from dataclasses import dataclass

from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.online import OnlineTraining, stopping_of
from spacy_seqlab.models.settings import number, positive_number, whole_number
from spacy_seqlab.optimize.online_kernel import Rule


@dataclass(eq=False, repr=False, kw_only=True)
class StructuredSVM(LinearModel):
    """The right path must beat every other by the number of labels that the other gets wrong.

    Minimises the summed shortfall plus `c2 Σw²`. The model is the mean of the weights after each
    sequence. Its scores are not probabilities, so its marginals rank labels but are underconfident.

    Args:
        c2: The L2 penalty.
        learning_rate: The size of the first step.
        max_iterations: Passes over the data.
        patience, seed, verbose: As in `CRF`.
    """

    c2: float = 1.0
    learning_rate: float = 0.02
    max_iterations: int = 10
    patience: int | None = None
    seed: int = 0
    verbose: bool = False

    def solve(self, encoded: EncodedSet) -> Solution:
        rate = positive_number(self, "learning_rate", StructuredSVM.learning_rate)
        rule = Rule(rate, number(self, "c2", StructuredSVM.c2), averaged=True)
        stopping, seed = (
            stopping_of(self, StructuredSVM.max_iterations),
            whole_number(self, "seed", 0),
        )
        hamming = 1.0 * ~encoded.targets.allowed
        return OnlineTraining(encoded, hamming).run(rule, stopping, seed)
