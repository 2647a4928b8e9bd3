"""Checks on the sentences, tags and arguments that an HMM is given."""

import math
from collections.abc import Sequence
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints


def label_numbers(labels: list[str], tags: Sequence[Sequence[str | None]]) -> Ints:
    """-1 for a missing tag, and `len(labels)` for one that is not among them."""
    numbers = {None: -1, "": -1} | {label: number for number, label in enumerate(labels)}
    return np.array([numbers.get(tag, len(labels)) for tag in chain.from_iterable(tags)], np.int32)


def given_tags(labels: list[str], tags: Sequence[Sequence[str | None]]) -> Targets:
    """A missing tag allows every label, and one that is not among them allows none."""
    numbers = label_numbers(labels, tags)
    nothing_and_all = np.array([[False], [True]]).repeat(len(labels), axis=1)
    return Targets(labels, np.where(numbers < 0, len(labels) + 1, numbers), nothing_and_all)


def check_count(name: str, value: Any, least: int = 0, most: float = math.inf) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    reach = "up" if most == math.inf else f"to {most:,}"
    require(
        whole and least <= value <= most,
        f"HMM has {name} = {value!r}. Give a whole number from {least} {reach}.",
    )


def check_amount(name: str, value: Any, least: float = 0, most: float = 1e12) -> None:
    require(
        isinstance(value, Real) and least <= float(value) <= most,
        f"HMM has {name} = {value!r}. Give a number from {least:g} to {most:g}.",
    )
