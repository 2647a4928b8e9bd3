"""A first-order HMM's probabilities, written out in full, with one state a label."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.lattice.trellis import Automaton
from spacy_seqlab.models.hmm.lexicon import Lexicon
from spacy_seqlab.models.hmm.transitions import MAX_TABLE_BYTES
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.storage import State, check, checked_array, checked_strings

ROUNDING = 1e-6  # by which probabilities may sum to more than one


@dataclass(frozen=True)
class Tables:
    """The parameters of an HMM that was given as probabilities, or induced."""

    vocabulary: list[str]
    transitions: Floats  # with a last row for the start, and a last column for stopping
    emissions: Floats  # [word, state]
    stops: bool  # if not, the last column is zero, and a sequence ends anywhere at no cost
    unknown: Floats | None = None  # each state's chance of a word outside the vocabulary

    @cached_property
    def factors(self) -> Floats:
        """The transitions as a lattice takes them."""
        factors = self.transitions.copy()
        if not self.stops:
            factors[:, -1] = 1
        return factors

    @cached_property
    def automaton(self) -> Automaton:
        """Context `i` is "after state `i`", and the last is the start."""
        size = len(self.transitions)
        same, states = np.zeros(size, np.int32), np.arange(size, dtype=np.int32)
        share = np.ones((1, size))
        return Automaton(self.factors, same, share, same, states[None], size - 1, states[:-1])

    @cached_property
    def lexicon(self) -> Lexicon:
        rows = self.emissions if self.unknown is None else np.vstack([self.emissions, self.unknown])
        words, states = np.nonzero(rows)
        return Lexicon(self.vocabulary, words, states, rows[words, states])

    @property
    def state_shares(self) -> Floats:
        return np.ones(len(self.transitions) - 1)

    def state(self) -> State:
        names = "vocabulary", "transitions", "emissions", "stops", "unknown"
        return {"tables": {name: getattr(self, name) for name in names}}

    @classmethod
    def restored(cls, state: State, n_labels: int) -> "Tables":
        saved = state["tables"]
        vocabulary = checked_strings(saved, "vocabulary")
        check(len(set(vocabulary)) == len(vocabulary) > 0, "its words are repeated or missing")

        def table(name: str, *shape: int) -> Floats:
            return checked_array(saved, name, np.float64, shape, (0, 1 + 2 * ROUNDING))

        return cls(
            vocabulary,
            table("transitions", n_labels + 1, n_labels + 1),
            table("emissions", len(vocabulary), n_labels),
            bool(saved["stops"]),
            None if saved["unknown"] is None else table("unknown", n_labels),
        )


def check_size(n_words: int, n_states: int) -> None:
    n_bytes = n_words * n_states * np.float64().nbytes
    require(
        n_bytes <= MAX_TABLE_BYTES,
        f"{n_words:,} words and {n_states:,} states need {n_bytes / 2**30:.1f} GB for a table of "
        f"emissions, and the limit is {MAX_TABLE_BYTES >> 30} GB. Use fewer states, or replace "
        "the rarest words by one symbol.",
    )
    require_room(2 * n_bytes)  # the table, and a copy while it is normalised
