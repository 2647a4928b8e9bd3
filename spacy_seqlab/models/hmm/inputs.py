"""Checks on the sentences, tags and arguments that an HMM is given."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np

from spacy_seqlab.arrays import Ints
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.base import as_sequences


def training_tokens(sentences: Iterable[Sequence[str]]) -> Tokens:
    sentences = as_sequences(sentences)
    check_words(sentences)
    check_savable(sentences)
    return Tokens.from_sentences(sentences)


def check_savable(sentences: Sequence[Sequence[str]]) -> None:
    for number, words in enumerate(sentences):
        try:
            "".join(words).encode()
        except UnicodeEncodeError as error:
            raise SeqlabError(
                f"Sequence {number} has the lone surrogate {error.object[error.start]!r}, which a "
                "model cannot store. Read the corpus again in its right encoding."
            ) from None


def check_words(sentences: Sequence[Sequence[Any]]) -> None:
    if set(map(type, chain.from_iterable(sentences))) <= {str}:
        return
    for number, words in enumerate(sentences):
        for word in words:
            if not isinstance(word, str):
                raise SeqlabError(
                    f"Sequence {number} has the token {word!r}, which is not a string. "
                    "An HMM takes each sentence as a list of words."
                ) from None


def label_numbers(labels: list[str], tags: Sequence[Sequence[str | None]]) -> Ints:
    """-1 for a missing tag, and `len(labels)` for one that is not among them."""
    numbers = {None: -1, "": -1} | {label: number for number, label in enumerate(labels)}
    return np.array([numbers.get(tag, len(labels)) for tag in chain.from_iterable(tags)], np.int32)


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
