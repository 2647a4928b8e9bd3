"""What is known of each token's label."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.numeric.arrays import Bools, Ints

MAX_LABELS = 2000

# A token's label, the labels that it may have, or None for any.
Label = str | Collection[str] | None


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
    def from_lists(
        cls, y: Sequence[Sequence[Label]], labels: Sequence[str] | None = None, name: str = "y"
    ) -> "Targets":
        """From one list a sequence. `None` or `""` is unknown, and a collection is a choice.

        Given `labels`, no others are accepted. `name` is what errors call `y`.
        """
        flat: list[Any] = list(chain.from_iterable(y))
        if not all(issubclass(kind, str | None) for kind in set(map(type, flat))):
            flat = [
                _choice(label, f"{name}[{sequence}][{position}]")
                for sequence, row in enumerate(y)
                for position, label in enumerate(row)
            ]
        distinct = [label for label in dict.fromkeys(flat) if label]
        named = dict.fromkeys(chain.from_iterable(map(options, distinct)))
        if labels is None:
            require(named, "The training data has no labels at all. Label some of its tokens.")
            labels = list(map(str, named))
        check_label_count(labels)
        code_of: dict[Any, int] = {label: number for number, label in enumerate(labels)}
        for label in named:
            if label not in code_of:
                place = next(
                    f"{name}[{sequence}][{position}]"
                    for sequence, row in enumerate(y)
                    for position, given in enumerate(row)
                    if label in options(given)
                )
                raise SeqlabError(
                    f"{place} has the label {label!r}, which the model does not know. "
                    f"Give one of {', '.join(map(repr, labels))}."
                )
        choices = [label for label in distinct if isinstance(label, tuple)]
        sets = np.zeros((1 + len(choices), len(labels)), bool)
        sets[0], code_of[None], code_of[""] = True, len(labels), len(labels)
        for number, choice in enumerate(choices, 1):
            sets[number, [code_of[label] for label in choice]] = True
            code_of[choice] = len(labels) + number
        return cls(labels, np.fromiter(map(code_of.__getitem__, flat), np.int32, len(flat)), sets)


def options(label: Label) -> Collection[str]:
    """The labels that are right for a token. Empty where that is unknown."""
    if isinstance(label, set | frozenset | list | tuple):
        return label
    return [str(label)] if label else []


def _choice(label: Any, place: str) -> str | tuple[str, ...] | None:
    """Sorted, since a set's order changes between runs, and the model would change with it."""
    if isinstance(label, str | None):
        return label
    names = label if isinstance(label, set | frozenset | list | tuple) else [label]
    require(names, f"{place} allows no label at all. Name at least one, or give None for any.")
    for name in names:
        if not isinstance(name, str):
            raise SeqlabError(
                f"{place}: the label {name!r} is not a string. Convert it with str()."
            )
        require(name, f"{place} has an empty label among its choices. Give None for any label.")
    distinct = tuple(sorted(set(names)))
    return distinct if len(distinct) > 1 else distinct[0]


def check_label_count(labels: Sequence[str]) -> None:
    if len(labels) > MAX_LABELS:
        raise SeqlabError(
            f"The training data has {len(labels):,} different labels (such as "
            f"{', '.join(map(repr, labels[:5]))}), and the limit is {MAX_LABELS:,}. "
            "Are the word and tag columns swapped? If so, convert the corpus again with --columns."
        )
