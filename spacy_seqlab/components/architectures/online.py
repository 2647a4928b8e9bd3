"""The models that learn from one sentence at a time."""

from typing import Any

from spacy.util import registry


@registry.architectures("spacy_seqlab.Perceptron.v1")
def perceptron(max_iterations: int = 8, patience: int | None = None, seed: int = 0) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models.linear.perceptron import Perceptron

    return Perceptron(**settings)


@registry.architectures("spacy_seqlab.StructuredSVM.v1")
def structured_svm(
    c2: float = 1.0,
    learning_rate: float = 0.02,
    max_iterations: int = 10,
    patience: int | None = None,
    seed: int = 0,
) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models.linear.svm import StructuredSVM

    return StructuredSVM(**settings)
