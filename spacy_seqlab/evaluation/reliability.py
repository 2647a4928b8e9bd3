"""How well confidences match the share of answers that are right."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spacy_seqlab.errors import require

_BINS = 10


class Bin(NamedTuple):
    """The answers in one tenth of the range of confidence."""

    size: int
    confidence: float
    accuracy: float


def reliability_bins(confidences: ArrayLike, right: ArrayLike) -> list[Bin]:
    """The means in each tenth of the range that has answers. A bin includes its lower edge."""
    sure, hits = np.asarray(confidences, np.float64), np.asarray(right, bool)
    require(
        sure.ndim == 1 and sure.shape == hits.shape and len(sure),
        f"There are {sure.size} confidences and {hits.size} verdicts. "
        "Give two flat lists of one length, and not empty.",
    )
    require(
        ((sure >= 0) & (sure <= 1)).all(),
        "A confidence is missing or out of range. Give probabilities from 0 to 1.",
    )
    places = np.minimum((sure * _BINS).astype(int), _BINS - 1)
    members = (places == place for place in np.unique(places))
    return [Bin(int(m.sum()), float(sure[m].mean()), float(hits[m].mean())) for m in members]


def expected_calibration_error(confidences: ArrayLike, right: ArrayLike) -> float:
    """The gap between confidence and accuracy in ten equal bins, weighted by their sizes."""
    sizes, sure, accuracies = np.transpose(reliability_bins(confidences, right))
    return float(np.average(abs(sure - accuracies), weights=sizes))
