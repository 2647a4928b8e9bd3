"""The models, as `@architectures` for a config. Each is imported when it is first built.

The class of the same name documents the settings. The defaults here are those for components.
"""

from importlib import import_module
from typing import Any

from spacy.util import registry

CRF, HMM, NETWORK = "spacy_seqlab.CRF.v1", "spacy_seqlab.HMM.v1", "spacy_seqlab.Neural.v1"
SPARSE_CRF = "spacy_seqlab.SparseCRF.v1"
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


def _model(name: str, settings: dict[str, Any]) -> Any:
    return getattr(import_module("spacy_seqlab"), name)(**settings)


@registry.architectures(HMM)
def hmm(
    order: int = 2, word_states: int = 400, smoothing: str = "interpolation", delta: float = 1.0
) -> Any:
    return _model("HMM", locals())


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
    quantize: bool | None = None,
    pair_features: bool = False,
) -> Any:
    return _model("CRF", locals())


@registry.architectures(SPARSE_CRF)
def sparse_crf(
    c1: float = 0.05, c2: float = 3.0, margin: float = 2.0, max_iterations: int | None = 30
) -> Any:
    return _model("SparseCRF", locals())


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
    return _model("WindowClassifier", locals())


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
    pair_features: bool = False,
) -> Any:
    return _model("MEMM", locals())


@registry.architectures("spacy_seqlab.Perceptron.v1")
def perceptron(max_iterations: int = 8, patience: int | None = None, seed: int = 0) -> Any:
    return _model("Perceptron", locals())


@registry.architectures("spacy_seqlab.StructuredSVM.v1")
def structured_svm(
    c2: float = 1.0,
    learning_rate: float = 0.02,
    max_iterations: int = 10,
    patience: int | None = None,
    seed: int = 0,
    algorithm: str = "subgradient",
    gap: float = 0.01,
) -> Any:
    return _model("StructuredSVM", locals())


@registry.architectures("spacy_seqlab.MostFrequentTag.v1")
def most_frequent_tag(guess: bool = False) -> Any:
    return _model("MostFrequentTag", locals())


@registry.architectures("spacy_seqlab.Brill.v1")
def brill(
    templates: list[str] | None = None,
    max_rules: int | None = 1000,
    min_gain: int = 3,
    guess: bool = True,
) -> Any:
    return _model("Brill", locals())


@registry.architectures("spacy_seqlab.CRFAutoencoder.v1")
def crf_autoencoder(
    rounds: int = 1, anchor: float = 10.0, c2: float = 1.0, max_iterations: int = 50
) -> Any:
    return _model("CRFAutoencoder", locals())


@registry.architectures(NETWORK)
def network(tok2vec: Any, output_scale: float = 1.0) -> Any:
    """The network of a neural component: an encoder, a score for each label, and a CRF layer.

    Args:
        tok2vec: The encoder, which may be any `tok2vec` model or listener.
        output_scale: What the encoder's output is multiplied by, so that the layer above it
            learns that much faster.
    """
    from spacy_seqlab.components.neural.network import build_network

    return build_network(tok2vec, output_scale)


@registry.layers("spacy_seqlab.CRFLayer.v1")
def crf_layer(nO: int | None = None) -> Any:
    """A CRF as a Thinc layer over `nO` labels. None takes their number from its input."""
    from spacy_seqlab.models.neural import crf_layer as module

    return module.crf_layer(nO)


@registry.architectures("spacy_seqlab.LSTMEncoder.v1")
def lstm_encoder(width: int, depth: int = 1, bidirectional: bool = True) -> Any:
    """An LSTM, as the `encode` block of `spacy.Tok2Vec.v2`.

    Args:
        width: The length of each word's vector, both going in and coming out.
        depth: The number of layers.
        bidirectional: Whether to read both ways, each giving half of an even `width`.
    """
    from spacy_seqlab.models.neural import lstm

    return lstm.lstm_encoder(width, depth, bidirectional)


@registry.architectures("spacy_seqlab.GRUEncoder.v1")
def gru_encoder(width: int, depth: int = 1, bidirectional: bool = True) -> Any:
    """A GRU, with `width`, `depth` and `bidirectional` as in `spacy_seqlab.LSTMEncoder.v1`."""
    from spacy_seqlab.models.neural import gru

    return gru.gru_encoder(width, depth, bidirectional)
