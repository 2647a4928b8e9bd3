"""Passes over a weight vector. Not BLAS, whose threads would make sums differ between machines."""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.numeric.jit import in_place_kernel


@in_place_kernel
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += np.float64(left[index]) * right[index]
    return total


@in_place_kernel
def add_then_dot(vector: Floats, factor: float, addend: Floats, other: Floats) -> float:
    """`vector += factor * addend`, then `vector @ other`."""
    total, multiple = 0.0, vector.dtype.type(factor)
    for index in range(len(vector)):
        vector[index] += multiple * addend[index]
        total += vector[index] * other[index]
    return total


@in_place_kernel
def rescale(direction: Floats, diagonal: Floats, change: Floats, product: float) -> None:
    """Multiply by `diagonal`, itself scaled to match the curvature seen on the last step."""
    norm = 0.0
    for index in range(len(change)):
        norm += np.float64(change[index]) * change[index] * diagonal[index]
    factor = direction.dtype.type(product / norm)
    for index in range(len(direction)):
        direction[index] *= factor * diagonal[index]


@in_place_kernel
def penalise(weights: Floats, c1: float, c2: float, gradient: Floats, slope: Floats) -> float:
    """Add L2 to `gradient`, write the steepest slope under L1 too, and return both penalties."""
    l1, twice_l2, zero = weights.dtype.type(c1), weights.dtype.type(2 * c2), weights.dtype.type(0)
    penalty = 0.0
    for index in range(len(weights)):
        weight = weights[index]
        penalty += c1 * abs(weight) + c2 * weight * weight
        gradient[index] += twice_l2 * weight
    if c1 > 0:
        for index in range(len(weights)):
            upward, downward = gradient[index] + l1, gradient[index] - l1
            at_zero = min(upward, zero) + max(downward, zero)
            away_from_zero = upward if weights[index] > 0 else downward
            slope[index] = at_zero if weights[index] == 0 else away_from_zero
    return penalty


@in_place_kernel
def advance(
    weights: Floats, slope: Floats, direction: Floats, length: float, keep_signs: bool, out: Floats
) -> float:
    """Step along `direction`, and return the change in the objective that `slope` predicts.

    With `keep_signs` a weight stops at zero, and leaves zero only downhill. The others move freely,
    which converges far sooner than holding every weight to its own slope.
    """
    size, zero, promised = weights.dtype.type(length), weights.dtype.type(0), 0.0
    for index in range(len(weights)):
        weight = weights[index]
        moved = weight + size * direction[index]
        side = -slope[index] if weight == 0 else weight
        moved = zero if keep_signs and moved * side <= 0 else moved
        promised += (moved - weight) * slope[index]
        out[index] = moved
    return promised
