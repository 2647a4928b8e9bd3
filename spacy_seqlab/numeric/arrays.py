"""Array types, and the layout of a batch: one flat array, cut into sequences by `bounds`."""

from collections.abc import Sequence, Sized
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Keys = NDArray[np.uint64]

Item = TypeVar("Item")


def bounds_from_lengths(lengths: Sequence[int] | Ints) -> Ints:
    """Sequence `i` is `flat[bounds[i] : bounds[i + 1]]`."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=bounds[1:])
    return bounds


def bounds_of(sequences: Sequence[Sized]) -> Ints:
    ends = accumulate(map(len, sequences), initial=0)
    return np.fromiter(ends, np.int64, len(sequences) + 1)


def select_runs(bounds: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The positions of the items in the chosen runs, and the bounds of those runs end to end."""
    starts = bounds[chosen]
    lengths = bounds[chosen + 1] - starts
    new = bounds_from_lengths(lengths)
    return np.repeat(starts - new[:-1], lengths) + np.arange(new[-1]), new


def code_points(texts: Sequence[str]) -> tuple[Ints, Ints]:
    """The characters of all the texts, and their bounds."""
    joined = "".join(texts).encode("utf-32-le", "surrogatepass")
    return np.frombuffer(joined, np.int32), bounds_of(texts)


def split(flat: list[Item], bounds: Ints) -> list[list[Item]]:
    return [flat[start:end] for start, end in pairwise(bounds.tolist())]
