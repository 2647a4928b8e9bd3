"""The models, as `@architectures` for a config. Each is imported when it is first built."""

from spacy_seqlab.components.architectures import autoencoder, core, local, neural, online, rules  # noqa: F401
from spacy_seqlab.components.architectures.core import CRF, HMM

__all__ = ["CRF", "HMM", "MODELS"]

# Each is `spacy_seqlab.NAME.v1` in a config, and `spacy_seqlab.NAME` in the library.
MODELS = [
    "MostFrequentTag",
    "Brill",
    "HMM",
    "WindowClassifier",
    "MEMM",
    "Perceptron",
    "StructuredSVM",
    "CRF",
    "CRFAutoencoder",
]
