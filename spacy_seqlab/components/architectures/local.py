"""The models that normalise at each token."""

from typing import Any

from spacy.util import registry


@registry.architectures("spacy_seqlab.WindowClassifier.v1")
def window_classifier(
    history: str | None = None,
    c1: float = 0.0,
    c2: float = 0.5,
    margin: float = 5.0,
    max_iterations: int | None = 50,
    min_freq: float = 0,
    all_possible_states: bool = False,
    delta: float = 1e-3,
    patience: int | None = None,
) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models.linear.window import WindowClassifier

    return WindowClassifier(**settings)


@registry.architectures("spacy_seqlab.MEMM.v1")
def memm(
    beam_width: int | None = None,
    c1: float = 0.0,
    c2: float = 0.5,
    margin: float = 5.0,
    max_iterations: int | None = 50,
    min_freq: float = 0,
    all_possible_states: bool = False,
    delta: float = 1e-3,
    patience: int | None = None,
) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models.linear.memm import MEMM

    return MEMM(**settings)
