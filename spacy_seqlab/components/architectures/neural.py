"""The Thinc networks of the neural components."""

from typing import Any

from spacy.util import registry

NETWORK = "spacy_seqlab.Neural.v1"


@registry.architectures(NETWORK)
def network(tok2vec: Any, output_scale: float = 1.0) -> Any:
    from spacy_seqlab.components.neural.network import build_network

    return build_network(tok2vec, output_scale)


@registry.layers("spacy_seqlab.CRFLayer.v1")
def crf_layer(nO: int | None = None) -> Any:
    from spacy_seqlab.models.neural import crf_layer as module

    return module.crf_layer(nO)


@registry.architectures("spacy_seqlab.LSTMEncoder.v1")
def lstm_encoder(width: int, depth: int = 1, bidirectional: bool = True) -> Any:
    from spacy_seqlab.models.neural import lstm

    return lstm.lstm_encoder(width, depth, bidirectional)
