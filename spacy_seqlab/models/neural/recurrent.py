"""What the LSTM and the GRU share: the stack of layers, the two directions and the weights."""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Dropout, Model, chain, glorot_uniform_init, to_numpy, with_ragged
from thinc.types import Ragged

from spacy_seqlab.errors import require
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths
from spacy_seqlab.pickling import pickled_as

Backprop = Callable[[Ragged], Ragged]
# From the gradient in the states to those in `W @ input + b` and in `U @ earlier state`.
StepsBack = Callable[[Floats], tuple[Floats, Floats]]
# From `W @ input + b` at each token, `U` and the sequences' bounds to the states.
Steps = Callable[[Floats, Floats, Ints], tuple[Floats, StepsBack]]


def recurrent_encoder(
    name: str,
    forward: Callable[..., Any],
    initialize: Callable[..., Any],
    width: int,
    depth: int,
    bidirectional: bool,
) -> Model:
    """From a list of arrays to another of the same width, which two directions share equally."""
    directions = [False, True] if bidirectional else [False]
    require(
        depth > 0 and width > 0 and width % len(directions) == 0,
        f"The {name.upper()} has width {width} and depth {depth}. Make both positive, "
        "and the width even if it is bidirectional.",
    )

    def one_way(reverse: bool) -> Model[Ragged, Ragged]:
        return Model(
            name,
            forward,
            init=initialize,
            dims={"nO": width // len(directions), "nI": width},
            params={"W": None, "U": None, "b": None},
            attrs={"reverse": reverse},
        )

    layers: list[Any] = []
    for _ in range(depth):
        sides = list(map(one_way, directions))
        layers += Model("side_by_side", side_by_side, init=start_layers, layers=sides), Dropout()
    stack: Model = with_ragged(chain(*layers))
    # spaCy's tok2vec component asks for nO.
    return Model(f"{name}_encoder", encode, init=start_layers, layers=[stack], dims={"nO": width})


@pickled_as("_lstm_start_layers")
def start_layers(model: Model, X: Any = None, Y: Any = None) -> None:
    for layer in model.layers:
        layer.initialize()


@pickled_as("_lstm_encode")
def encode(model: Model, X: Any, is_train: bool) -> tuple[Any, Callable[..., Any]]:
    return model.layers[0](X, is_train) if any(map(len, X)) else (X, lambda dY: dY)


@pickled_as("_lstm_side_by_side")
def side_by_side(model: Model, X: Ragged, is_train: bool) -> tuple[Ragged, Backprop]:
    """Thinc's `concatenate` cannot add the gradients of Ragged inputs."""
    xp: Any = model.ops.xp
    Ys, backprops = zip(*(layer(X, is_train) for layer in model.layers), strict=True)

    def backprop(dY: Ragged) -> Ragged:
        parts = zip(backprops, xp.hsplit(dY.data, len(Ys)), strict=True)
        dX: Any = sum(back(Ragged(part, X.lengths)).data for back, part in parts)
        return Ragged(dX, X.lengths)

    return Ragged(xp.hstack([Y.data for Y in Ys]), X.lengths), backprop


def start_weights(model: Model, biases: list[float]) -> None:
    """The weights stack the gates, each of which starts with its value in `biases`."""
    width, ops = model.get_dim("nO"), model.ops
    height = len(biases) * width
    model.set_param("W", glorot_uniform_init(ops, (height, model.get_dim("nI"))))
    model.set_param("U", glorot_uniform_init(ops, (height, width)))
    model.set_param("b", ops.asarray1f(np.repeat(biases, width).tolist()))


def read_one_way(model: Model, X: Ragged, steps: Steps) -> tuple[Ragged, Backprop]:
    """All that needs no earlier state is multiplied here, for the whole batch at once."""
    ops: Any = model.ops
    W, U = model.get_param("W"), to_numpy(model.get_param("U"))
    order = slice(None, None, -1 if model.attrs["reverse"] else 1)
    inputs, bounds = ops.as_contig(X.data[order]), bounds_from_lengths(to_numpy(X.lengths)[order])
    states, steps_back = steps(to_numpy(ops.affine(inputs, W, model.get_param("b"))), U, bounds)

    def backprop(dY: Ragged) -> Ragged:
        d_gates, d_recalled = map(ops.asarray, steps_back(to_numpy(dY.data[order]).copy()))
        earlier = np.roll(states, 1, axis=0)
        earlier[bounds[bounds < len(earlier)]] = 0
        model.inc_grad("W", ops.gemm(d_gates, inputs, trans1=True))
        model.inc_grad("U", ops.gemm(d_recalled, ops.asarray(earlier), trans1=True))
        model.inc_grad("b", d_gates.sum(axis=0))
        return Ragged(ops.as_contig(ops.gemm(d_gates, W)[order]), X.lengths)

    return Ragged(ops.as_contig(ops.asarray(states[order])), X.lengths), backprop
