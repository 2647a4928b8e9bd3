"""What is known of each token's label."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.arrays import Bools, Ints
from spacy_seqlab.errors import SeqlabError, require

MAX_LABELS = 2000


@dataclass(frozen=True)
class Targets:
    """A code for each token: its label's number, or `len(labels) + i` for "one of `sets[i]`"."""

    labels: Sequence[str]
    codes: Ints  # int32
    sets: Bools

    @property
    def known(self) -> Bools:
        """Which tokens have one certain label."""
        return self.codes < len(self.labels)

    @property
    def allowed(self) -> Bools:
        """The labels that each code allows, as `[code, label]`."""
        return np.concatenate([np.eye(len(self.labels), dtype=bool), self.sets])

    @classmethod
    def from_numbers(cls, labels: Sequence[str], numbers: Ints) -> "Targets":
        """From each token's label number, negative where the label is unknown."""
        check_label_count(labels)
        codes = np.where(numbers < 0, len(labels), numbers).astype(np.int32)
        return cls(labels, codes, np.ones((1, len(labels)), bool))

    @classmethod
    def from_lists(cls, y: Sequence[Sequence[str | None]]) -> "Targets":
        """From one list of labels a sequence, with `None` or `""` for unknown."""
        flat = [label for sequence in y for label in sequence]
        if not all(issubclass(kind, str | None) for kind in set(map(type, flat))):
            label = next(label for label in flat if not isinstance(label, str | None))
            raise SeqlabError(f"The label {label!r} is not a string. Convert it with str().")
        labels = [label for label in dict.fromkeys(flat) if label]
        require(labels, "The training data has no labels at all. Label some of its tokens.")
        number_of = {None: -1, "": -1} | {label: number for number, label in enumerate(labels)}
        numbers = np.fromiter(map(number_of.__getitem__, flat), np.int32, len(flat))
        return cls.from_numbers(list(map(str, labels)), numbers)


def check_label_count(labels: Sequence[str]) -> None:
    if len(labels) > MAX_LABELS:
        raise SeqlabError(
            f"The training data has {len(labels):,} different labels (such as "
            f"{', '.join(map(repr, labels[:5]))}), and the limit is {MAX_LABELS:,}. "
            "Are the word and tag columns swapped? If so, convert the corpus again with --columns."
        )
