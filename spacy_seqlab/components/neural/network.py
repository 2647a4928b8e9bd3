"""The network of a neural component: an encoder, a score for each label, and a CRF layer."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Linear, Model, zero_init
from thinc.types import Ragged

from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.errors import require
from spacy_seqlab.models.neural.crf_layer import Gradient, Labellings, crf_layer
from spacy_seqlab.pickling import pickled_as

Input = tuple[Sequence[Doc], TokenSequences]
Network = Model[Input, Labellings]


def build_network(tok2vec: Model, output_scale: float) -> Network:
    require(output_scale > 0, f"output_scale is {output_scale}. Give a positive number.")
    network: Network = Model("seqlab", forward, layers=[tok2vec], refs={"tok2vec": tok2vec})
    network.attrs["output_scale"] = float(output_scale)
    forget_labels(network)
    return network


def forget_labels(network: Network, width: int | None = None) -> None:
    """Leave room for any number of them, which Thinc otherwise fixes for good."""
    network.layers[1:] = Linear(nI=width, init_W=zero_init), crf_layer()


def start_network(network: Network, docs: list[Doc]) -> None:
    """With no labels yet. See `widen`."""
    tok2vec = network.layers[0]
    tok2vec.initialize(X=docs)
    forget_labels(network, tok2vec.maybe_get_dim("nO") or tok2vec.predict(docs)[0].shape[1])


def widen(network: Network, n_labels: int) -> None:
    """New layers, since an optimiser keeps moments of the old ones' shapes."""
    _, old_output, old_crf = network.layers
    output: Any = Linear(n_labels, old_output.get_dim("nI"), init_W=zero_init).initialize()
    crf: Any = crf_layer(n_labels).initialize()
    if n_old := old_output.maybe_get_dim("nO"):
        for name in "W", "b":
            output.get_param(name)[:n_old] = old_output.get_param(name)
        places = [*range(n_old), n_labels]
        crf.get_param("transitions")[np.ix_(places, places)] = old_crf.get_param("transitions")
    network.layers[1:] = output, crf


@pickled_as("_network_forward")
def forward(
    network: Network, inputs: Input, is_train: bool
) -> tuple[Labellings, Callable[..., Any]]:
    (docs, text), (tok2vec, output, crf), ops = inputs, network.layers, network.ops
    by_doc, backprop_tok2vec = tok2vec(docs, is_train)
    vectors: Any = ops.flatten(by_doc)
    scale = network.attrs["output_scale"]
    scores, backprop_output = output(scale * vectors[text.token_rows], is_train)
    lengths: Any = ops.asarray1i(np.diff(text.tokens.bounds).tolist())
    labellings, backprop_crf = crf(Ragged(scores, lengths), is_train)

    def backprop(gradient: Gradient) -> Any:
        d_vectors = ops.xp.zeros_like(vectors)
        d_vectors[text.token_rows] = scale * backprop_output(backprop_crf(gradient).data)
        return backprop_tok2vec(ops.xp.split(d_vectors, text.batch.bounds[1:-1].tolist()))

    return labellings, backprop
