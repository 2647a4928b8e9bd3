"""The HMM and the CRF."""

from typing import Any

from spacy.util import registry

CRF, HMM = "spacy_seqlab.CRF.v1", "spacy_seqlab.HMM.v1"


@registry.architectures(HMM)
def hmm(
    order: int = 2, word_states: int = 400, smoothing: str = "interpolation", delta: float = 1.0
) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models import hmm as module

    return module.HMM(**settings)


@registry.architectures(CRF)
def crf(
    c1: float = 0.0,
    c2: float = 1.0,
    max_iterations: int | None = 50,
    min_freq: float = 0,
    all_possible_states: bool = False,
    all_possible_transitions: bool = True,
    margin: float = 2.0,
    recall_cost: float = 0.0,
    delta: float = 1e-3,
    patience: int | None = None,
    algorithm: str = "lbfgs",
    seed: int = 0,
) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models.linear import crf as module

    return module.CRF(**settings)
