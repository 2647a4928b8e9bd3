"""K-means by cosine, on rows of length 1. The same rows always give the same centroids."""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints

_ROUNDS = 10
# Rows closer than this differ only by rounding.
_SAME = 1e-5


def unit_rows(rows: Floats) -> Floats:
    """A row of zeros stays so."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)


def nearest(rows: Floats, centroids: Floats) -> Ints:
    return (rows @ centroids.T).argmax(axis=1)


def find_centroids(rows: Floats, count: int) -> Floats:
    """Fewer than `count` if there are fewer different rows."""
    centroids = _spread_rows(rows, count)
    for _ in range(_ROUNDS):
        owners = nearest(rows, centroids)
        centroids = unit_rows(np.array([rows[owners == n].sum(axis=0) for n in np.unique(owners)]))
    return centroids


def _spread_rows(rows: Floats, count: int) -> Floats:
    """K-means++: the further a row is from those chosen, the likelier it is to be next."""
    random = np.random.default_rng(0)
    distances = np.full(len(rows), 2.0)
    chosen: list[int] = []
    while len(chosen) < count and distances.any():
        chosen.append(random.choice(len(rows), p=distances / distances.sum()))
        distances = np.minimum(distances, 1 - rows @ rows[chosen[-1]])
        distances[distances < _SAME] = 0
    return rows[chosen]
