"""An LSTM layer for Thinc that needs no PyTorch.

Thinc's own LSTM has a wrong gradient on the CPU: it skips each sequence's first step, and pairs the
recurrent weights with the wrong state.
"""

from typing import Any

import numpy as np
from thinc.api import Model
from thinc.types import Ragged

from spacy_seqlab.models.neural.activations import ONE, sigmoid, tanh
from spacy_seqlab.models.neural.recurrent import (
    Backprop,
    StepsBack,
    read_one_way,
    recurrent_encoder,
    start_weights,
)
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.pickling import pickled_as


def lstm_encoder(width: int, depth: int, bidirectional: bool) -> Model:
    return recurrent_encoder("lstm", forward, initialize, width, depth, bidirectional)


@pickled_as("_lstm_initialize")
def initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    """The weights stack the input, forget and output gates, and then the cell's candidate."""
    # An open forget gate lets early gradients travel far.
    start_weights(model, [0.0, 1.0, 0.0, 0.0])


@pickled_as("_lstm_forward")
def forward(model: Model, X: Ragged, is_train: bool) -> tuple[Ragged, Backprop]:
    return read_one_way(model, X, _steps)


def _steps(gates: Floats, U: Floats, bounds: Ints) -> tuple[Floats, StepsBack]:
    cells, states = np.zeros((2, len(gates), U.shape[1]), gates.dtype)
    run(gates, cells, states, U, bounds)

    def steps_back(d_states: Floats) -> tuple[Floats, Floats]:
        d_gates = np.zeros_like(gates)
        run_back(d_gates, d_states, np.zeros_like(U[0]), gates, cells, U, bounds)
        return d_gates, d_gates

    return states, steps_back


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
                gate[j] = sigmoid(gate[j])
            for k in range(n):
                gate[3 * n + k] = tanh(gate[3 * n + k])
                cells[t, k] = gate[k] * gate[3 * n + k]
                if t > start:
                    cells[t, k] += gate[n + k] * cells[t - 1, k]
                states[t, k] = gate[2 * n + k] * tanh(cells[t, k])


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
                shown = tanh(cells[t, k])
                d = d_cell[k] + d_states[t, k] * show * (ONE - shown * shown)
                d_gate[k] = d * new * admit * (ONE - admit)
                if t > start:
                    d_gate[n + k] = d * cells[t - 1, k] * keep * (ONE - keep)
                d_gate[2 * n + k] = d_states[t, k] * shown * show * (ONE - show)
                d_gate[3 * n + k] = d * admit * (ONE - new * new)
                d_cell[k] = d * keep
            if t > start:
                d_earlier = d_states[t - 1]
                for j in range(4 * n):
                    d = d_gate[j]
                    for k in range(n):
                        d_earlier[k] += d * U[j, k]
