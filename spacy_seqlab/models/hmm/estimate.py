"""An HMM's probabilities, as estimated from counts."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from spacy_seqlab.models.hmm.counts import Counts
from spacy_seqlab.models.hmm.emissions import Emissions
from spacy_seqlab.models.hmm.guesser import Guesser
from spacy_seqlab.models.hmm.lexicon import Lexicon
from spacy_seqlab.models.hmm.tables import Tables
from spacy_seqlab.models.hmm.transitions import estimate_transitions
from spacy_seqlab.models.sequence_model import saved_legal
from spacy_seqlab.numeric.arrays import Bools, Floats
from spacy_seqlab.storage import State, check

MAX_ORDER = 20
SMOOTHINGS = ("none", "add-delta", "backoff", "interpolation")


@dataclass
class Estimate:
    """A fitted HMM's parameters: its counts, and the `automaton` and `lexicon` that they give."""

    counts: Counts
    labelled: Counts  # the part of `counts` that is not expected counts
    legal: Bools | None
    smoothing: str
    delta: float
    guesser: Guesser | None = None  # learned from the counts, unless given

    stops: ClassVar[bool] = True  # as in `Tables`

    def __post_init__(self) -> None:
        counts = self.counts
        self.automaton = estimate_transitions(counts, self.legal, self.smoothing, self.delta)
        if self.smoothing == "none":
            chances = counts.emitted / np.bincount(counts.states, counts.emitted)[counts.states]
            self.lexicon = Lexicon(counts.vocabulary, counts.words, counts.states, chances)
        else:
            fallback = None if self.legal is None else _outside_label(self.legal)
            self.lexicon = emissions = Emissions(counts, fallback, self.guesser)
            self.guesser = emissions.guesser

    @property
    def state_shares(self) -> Floats:
        """P(state | its label), since capitals and frequent words have states of their own."""
        labels = self.counts.state_labels
        seen = np.bincount(self.counts.states, self.counts.emitted, len(labels))
        return seen / np.maximum(np.bincount(labels, seen), np.finfo(float).tiny)[labels]

    @property
    def transitions(self) -> Floats:
        """P(label | the one label before), laid out as in `Tables`. States mix by their counts."""
        chances, labels = self.automaton.probability, self.counts.state_labels
        table = np.zeros((self.counts.n_labels + 1,) * 2)
        np.add.at(table, labels, chances[: len(labels)] * self.state_shares[:, None])
        table[-1] = chances[self.automaton.start]
        return table

    def state(self) -> State:
        return {
            "counts": self.counts.state(),
            "labelled": None if self.labelled is self.counts else self.labelled.state(),
            "guesser": self.guesser and self.guesser.state(),
            "legal": self.legal,
            "smoothing": self.smoothing,
            "delta": self.delta,
        }

    @classmethod
    def restored(cls, state: State, n_labels: int) -> "Estimate":
        labelled = counts = Counts.restored(state["counts"], n_labels)
        check(counts.order <= MAX_ORDER, "its order is out of range")
        if state.get("labelled") is not None:
            labelled = Counts.restored(state["labelled"], n_labels)
            alike = np.array_equal(labelled.state_labels, counts.state_labels)
            check(alike and labelled.order == counts.order, "its two sets of counts disagree")
        legal = saved_legal(state, n_labels)
        check(legal is None or legal.any(axis=1).all(), "a label can be followed by nothing")
        smoothing, delta = state.get("smoothing", "interpolation"), float(state.get("delta", 1))
        check(smoothing in SMOOTHINGS and 0 < delta < np.inf, "its smoothing is unknown")
        guesser = None if smoothing == "none" else Guesser.restored(state["guesser"], n_labels)
        return cls(counts, labelled, legal, smoothing, delta, guesser)


Parameters = Tables | Estimate


def _outside_label(legal: Bools) -> int:
    """A label that may fill a whole sentence, as `O` may."""
    fillers = np.flatnonzero(legal.diagonal()[:-1] & legal[-1, :-1] & legal[:-1, -1])
    check(len(fillers), "its tagging scheme has no label for tokens outside a span")
    return int(fillers[0])
