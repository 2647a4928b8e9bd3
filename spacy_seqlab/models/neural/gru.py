"""A layer of gated recurrent units for Thinc that needs no PyTorch.

The reset gate acts after the earlier state is multiplied by `U`, so a step has one such product.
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


def gru_encoder(width: int, depth: int, bidirectional: bool) -> Model:
    return recurrent_encoder("gru", forward, initialize, width, depth, bidirectional)


@pickled_as("_gru_initialize")
def initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    """The weights stack the reset and update gates, and then the state's candidate."""
    start_weights(model, [0.0, 0.0, 0.0])


@pickled_as("_gru_forward")
def forward(model: Model, X: Ragged, is_train: bool) -> tuple[Ragged, Backprop]:
    return read_one_way(model, X, _steps)


def _steps(gates: Floats, U: Floats, bounds: Ints) -> tuple[Floats, StepsBack]:
    states, recalled = np.zeros((len(gates), U.shape[1]), gates.dtype), np.zeros_like(gates)
    run(gates, recalled, states, U, bounds)

    def steps_back(d_states: Floats) -> tuple[Floats, Floats]:
        d_gates, d_recalled = np.zeros((2, *gates.shape), gates.dtype)
        run_back(d_gates, d_recalled, d_states, gates, recalled, states, U, bounds)
        return d_gates, d_recalled

    return states, steps_back


@in_place_kernel
def run(gates: Floats, recalled: Floats, states: Floats, U: Floats, bounds: Ints) -> None:
    """`gates` comes with the inputs' share of the sums, and leaves with the activations.

    `recalled` comes as zeros, and leaves with the earlier states' share.
    """
    n = U.shape[1]
    for sequence in range(len(bounds) - 1):
        start = bounds[sequence]
        for t in range(start, bounds[sequence + 1]):
            gate, recall = gates[t], recalled[t]
            if t > start:
                for j in range(3 * n):
                    total = recall[j]
                    for k in range(n):
                        total += U[j, k] * states[t - 1, k]
                    recall[j] = total
            for j in range(2 * n):
                gate[j] = sigmoid(gate[j] + recall[j])
            for k in range(n):
                gate[2 * n + k] = tanh(gate[2 * n + k] + gate[k] * recall[2 * n + k])
                states[t, k] = (ONE - gate[n + k]) * gate[2 * n + k]
                if t > start:
                    states[t, k] += gate[n + k] * states[t - 1, k]


@in_place_kernel
def run_back(
    d_gates: Floats,
    d_recalled: Floats,
    d_states: Floats,
    gates: Floats,
    recalled: Floats,
    states: Floats,
    U: Floats,
    bounds: Ints,
) -> None:
    """Fill `d_gates` and `d_recalled` with the gradients of the two shares of the sums."""
    n = U.shape[1]
    for sequence in range(len(bounds) - 1):
        start = bounds[sequence]
        for t in range(bounds[sequence + 1] - 1, start - 1, -1):
            gate, d_gate, d_recall = gates[t], d_gates[t], d_recalled[t]
            for k in range(n):
                reset, keep, new, d = gate[k], gate[n + k], gate[2 * n + k], d_states[t, k]
                change = states[t - 1, k] - new if t > start else -new
                d_new = d * (ONE - keep) * (ONE - new * new)
                d_gate[k] = d_recall[k] = d_new * recalled[t, 2 * n + k] * reset * (ONE - reset)
                d_gate[n + k] = d_recall[n + k] = d * change * keep * (ONE - keep)
                d_gate[2 * n + k], d_recall[2 * n + k] = d_new, d_new * reset
            if t > start:
                d_earlier = d_states[t - 1]
                for k in range(n):
                    d_earlier[k] += d_states[t, k] * gate[n + k]
                for j in range(3 * n):
                    d = d_recall[j]
                    for k in range(n):
                        d_earlier[k] += d * U[j, k]
