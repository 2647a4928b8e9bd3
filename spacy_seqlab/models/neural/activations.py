"""The activations of the recurrent kernels, in single precision."""

from typing import Any

import numpy as np

from spacy_seqlab.numeric.jit import inlined

ONE, _TWO = np.float32(1), np.float32(2)


@inlined
def sigmoid(x: Any) -> Any:
    return ONE / (ONE + np.exp(-x))


@inlined
def tanh(x: Any) -> Any:
    return _TWO * sigmoid(_TWO * x) - ONE
