"""The CRF autoencoder."""

from typing import Any

from spacy.util import registry


@registry.architectures("spacy_seqlab.CRFAutoencoder.v1")
def crf_autoencoder(
    rounds: int = 1, anchor: float = 10.0, c2: float = 1.0, max_iterations: int = 50
) -> Any:
    settings = locals().copy()
    from spacy_seqlab.models.linear import autoencoder as module

    return module.CRFAutoencoder(**settings)
