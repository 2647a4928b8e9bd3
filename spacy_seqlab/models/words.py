"""Sentences that are given as lists of words: checking and numbering them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import Any

import numpy as np

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.numeric.arrays import Ints


def numbered_words(sentences: Sequence[Sequence[Any]]) -> tuple[Ints, list[str]]:
    """Each token's number, and the distinct words, which are far quicker to check."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    try:
        tokens = np.fromiter(map(numbers.__getitem__, chain.from_iterable(sentences)), np.int32)
    except TypeError:
        check_words(sentences)
        raise
    if set(map(type, numbers)) - {str}:
        check_words(sentences)
    return tokens, list(map(str, numbers))


def check_words(sentences: Sequence[Sequence[Any]]) -> None:
    if set(map(type, chain.from_iterable(sentences))) <= {str}:
        return
    for number, words in enumerate(sentences):
        for word in words:
            if not isinstance(word, str):
                raise SeqlabError(
                    f"Sequence {number} has the token {word!r}, which is not a string. "
                    "This model takes each sentence as a list of words."
                ) from None


def check_savable(sentences: Sequence[Sequence[str]]) -> None:
    for number, words in enumerate(sentences):
        try:
            "".join(words).encode()
        except UnicodeEncodeError as error:
            raise SeqlabError(
                f"Sequence {number} has the lone surrogate {error.object[error.start]!r}, which a "
                "model cannot store. Read the corpus again in its right encoding."
            ) from None
