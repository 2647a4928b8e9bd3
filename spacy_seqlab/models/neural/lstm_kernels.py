"""An LSTM's steps through a flat batch of sequences, forward and back."""

from typing import Any

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import in_place_kernel, inlined

_ONE, _TWO = np.float32(1), np.float32(2)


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
