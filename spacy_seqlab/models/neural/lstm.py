"""An LSTM layer for Thinc that needs no PyTorch.

Thinc's own LSTM has a wrong gradient on the CPU: it skips each sequence's first step, and pairs the
recurrent weights with the wrong state.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Dropout, Model, chain, glorot_uniform_init, to_numpy, with_ragged
from thinc.types import Ragged

from spacy_seqlab.errors import require
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.jit import in_place_kernel, inlined
from spacy_seqlab.pickling import pickled_as

Backprop = Callable[[Ragged], Ragged]
_ONE, _TWO = np.float32(1), np.float32(2)


def lstm_encoder(width: int, depth: int, bidirectional: bool) -> Model:
    """From a list of arrays to another of the same width, which two directions share equally."""
    directions = [False, True] if bidirectional else [False]
    require(
        depth > 0 and width > 0 and width % len(directions) == 0,
        f"The LSTM has width {width} and depth {depth}. Make both positive, "
        "and the width even if it is bidirectional.",
    )
    layers: list[Any] = []
    for _ in range(depth):
        sides = [_lstm(width // len(directions), width, reverse) for reverse in directions]
        layers += Model("side_by_side", side_by_side, init=start_layers, layers=sides), Dropout()
    stack: Model = with_ragged(chain(*layers))
    # spaCy's tok2vec component asks for nO.
    return Model("lstm_encoder", encode, init=start_layers, layers=[stack], dims={"nO": width})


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


def _lstm(nO: int, nI: int, reverse: bool) -> Model[Ragged, Ragged]:
    """The weights stack the input, forget and output gates, and then the cell's candidate."""
    return Model(
        "lstm",
        forward,
        init=initialize,
        dims={"nO": nO, "nI": nI},
        params={"W": None, "U": None, "b": None},
        attrs={"reverse": reverse},
    )


@pickled_as("_lstm_initialize")
def initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    width, ops = model.get_dim("nO"), model.ops
    model.set_param("W", glorot_uniform_init(ops, (4 * width, model.get_dim("nI"))))
    model.set_param("U", glorot_uniform_init(ops, (4 * width, width)))
    # An open forget gate lets early gradients travel far.
    model.set_param("b", ops.asarray1f(np.repeat([0.0, 1.0, 0.0, 0.0], width).tolist()))


@pickled_as("_lstm_forward")
def forward(model: Model, X: Ragged, is_train: bool) -> tuple[Ragged, Backprop]:
    ops: Any = model.ops
    W, U = model.get_param("W"), to_numpy(model.get_param("U"))
    order = slice(None, None, -1 if model.attrs["reverse"] else 1)
    inputs, bounds = ops.as_contig(X.data[order]), bounds_from_lengths(to_numpy(X.lengths)[order])
    gates = to_numpy(ops.affine(inputs, W, model.get_param("b")))
    cells, states = np.zeros((2, len(gates), U.shape[1]), gates.dtype)
    run(gates, cells, states, U, bounds)

    def backprop(dY: Ragged) -> Ragged:
        d_states, d_cell = to_numpy(dY.data[order]).copy(), np.zeros_like(U[0])
        d_gates = np.zeros_like(gates)
        run_back(d_gates, d_states, d_cell, gates, cells, U, bounds)
        earlier = np.roll(states, 1, axis=0)
        earlier[bounds[bounds < len(earlier)]] = 0
        d_gates = ops.asarray(d_gates)
        model.inc_grad("W", ops.gemm(d_gates, inputs, trans1=True))
        model.inc_grad("U", ops.gemm(d_gates, ops.asarray(earlier), trans1=True))
        model.inc_grad("b", d_gates.sum(axis=0))
        return Ragged(ops.as_contig(ops.gemm(d_gates, W)[order]), X.lengths)

    return Ragged(ops.as_contig(ops.asarray(states[order])), X.lengths), backprop


@inlined
def _sigmoid(x: Any) -> Any:
    return _ONE / (_ONE + np.exp(-x))


@inlined
def _tanh(x: Any) -> Any:
    return _TWO * _sigmoid(_TWO * x) - _ONE


@in_place_kernel
def run(gates: Floats, cells: Floats, states: Floats, U: Floats, bounds: Ints) -> None:
    """`gates` comes with the inputs' share of the sums, and leaves with the activations."""
    n = U.shape[1]
    for sequence in range(len(bounds) - 1):
        start = bounds[sequence]
        for t in range(start, bounds[sequence + 1]):
            gate = gates[t]
            if t > start:
                for j in range(4 * n):
                    total = gate[j]
                    for k in range(n):
                        total += U[j, k] * states[t - 1, k]
                    gate[j] = total
            for j in range(3 * n):
                gate[j] = _sigmoid(gate[j])
            for k in range(n):
                gate[3 * n + k] = _tanh(gate[3 * n + k])
                cells[t, k] = gate[k] * gate[3 * n + k]
                if t > start:
                    cells[t, k] += gate[n + k] * cells[t - 1, k]
                states[t, k] = gate[2 * n + k] * _tanh(cells[t, k])


@in_place_kernel
def run_back(
    d_gates: Floats,
    d_states: Floats,
    d_cell: Floats,
    gates: Floats,
    cells: Floats,
    U: Floats,
    bounds: Ints,
) -> None:
    """Fill `d_gates` with the gradient of the sums before activation."""
    n = U.shape[1]
    for sequence in range(len(bounds) - 1):
        start = bounds[sequence]
        d_cell[:] = 0
        for t in range(bounds[sequence + 1] - 1, start - 1, -1):
            gate, d_gate = gates[t], d_gates[t]
            for k in range(n):
                admit, keep, show, new = gate[k], gate[n + k], gate[2 * n + k], gate[3 * n + k]
                shown = _tanh(cells[t, k])
                d = d_cell[k] + d_states[t, k] * show * (_ONE - shown * shown)
                d_gate[k] = d * new * admit * (_ONE - admit)
                if t > start:
                    d_gate[n + k] = d * cells[t - 1, k] * keep * (_ONE - keep)
                d_gate[2 * n + k] = d_states[t, k] * shown * show * (_ONE - show)
                d_gate[3 * n + k] = d * admit * (_ONE - new * new)
                d_cell[k] = d * keep
            if t > start:
                d_earlier = d_states[t - 1]
                for j in range(4 * n):
                    d = d_gate[j]
                    for k in range(n):
                        d_earlier[k] += d * U[j, k]
