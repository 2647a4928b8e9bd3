"""The ways to read labels off a lattice, as label numbers."""

from numbers import Integral

import numpy as np

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.lattice.nbest import Paths, best_paths
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.numeric.arrays import Floats, Ints

MAX_PATHS = 10_000


def best_labels(lattice: Lattice, beam_width: int | None = None) -> Ints:
    if beam_width is None:
        labels = lattice.best_labels()
    else:
        labels = best_paths(lattice.as_trellis(), 1, _count("beam_width", beam_width)).labels[0]
    _require_paths(lattice, labels, beam_width)
    return labels


def ranked_labels(lattice: Lattice, n: int, beam_width: int | None = None) -> Paths:
    """The scores are log-probabilities given the words."""
    trellis = lattice.as_trellis()
    width = None if beam_width is None else _count("beam_width", beam_width)
    labels, log_scores = best_paths(trellis, _count("n", n), width)
    _require_paths(lattice, labels[0], beam_width)
    empty = np.diff(lattice.bounds) == 0
    log_scores[0, empty] = 0
    return Paths(labels, np.minimum(log_scores - np.where(empty, 0, trellis.log_totals()), 0))


def best_labellings(lattice: Lattice, n: int) -> list[tuple[Ints, float]]:
    """The n best labellings of all the sequences together, each a choice among their own n best."""
    labels, log_scores = ranked_labels(lattice, n)
    totals, steps = np.zeros(1), []
    for scores in log_scores.T:
        sums = np.add.outer(totals, scores[scores > -np.inf])
        best = np.argsort(-sums, axis=None, kind="stable")[:n]
        totals = sums.ravel()[best]
        steps.append(np.unravel_index(best, sums.shape))
    ranks, chosen = np.empty((len(totals), len(steps)), np.intp), np.arange(len(totals))
    for sequence, (earlier, rank) in reversed(list(enumerate(steps))):
        ranks[:, sequence], chosen = rank[chosen], earlier[chosen]
    by_token = np.repeat(ranks, np.diff(lattice.bounds), axis=1)
    return list(zip(labels[by_token, np.arange(labels.shape[1])], totals.tolist(), strict=True))


def marginals(lattice: Lattice) -> Floats:
    table = lattice.marginals()
    _require_paths(lattice, np.where(table.any(axis=1), 0, -1))
    return table


def _count(name: str, value: int) -> int:
    require(
        isinstance(value, Integral) and 1 <= value <= MAX_PATHS,
        f"{name} is {value!r}. Give a whole number from 1 to {MAX_PATHS:,}.",
    )
    return int(value)


def _require_paths(lattice: Lattice, labels: Ints, beam_width: int | None = None) -> None:
    if not len(labels) or labels[labels.argmin()] >= 0:  # several times as fast as `min`
        return
    sequence = np.searchsorted(lattice.bounds, labels.argmin(), side="right") - 1
    if beam_width and lattice.log_totals()[sequence] > -np.inf:
        raise SeqlabError(
            f"In sequence {sequence}, every path in a beam of {beam_width} came to a dead end. "
            "Widen the beam, or leave beam_width out."
        )
    raise SeqlabError(
        f"Sequence {sequence} is impossible under this model: every labelling of it has "
        "probability zero. Leave it out, or use a smoothed model."
    )
