"""The lists that `fit` and `predict` are given: checking them, and numbering their words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from typing import Any

import numpy as np

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.targets import Label
from spacy_seqlab.numeric.arrays import Ints

Labels = Iterable[Sequence[Label]]


def as_sequences(sequences: Iterable[Any], name: str = "X") -> list[Any]:
    """Refuses a string in place of a sequence, which would be read letter by letter."""
    require(
        isinstance(sequences, Iterable),
        f"{name} is a {type(sequences).__name__}. Pass a list of sequences, each a list of tokens.",
    )
    listed = list(sequences)
    if set(map(type, listed)) <= {list, tuple}:
        return listed
    # An `ItemSequence`, ours or python-crfsuite's, gives its tokens only as `items`.
    listed = [
        own.items() if hasattr(own, "items") and not isinstance(own, Iterable) else own
        for own in listed
    ]
    for number, sequence in enumerate(listed):
        if isinstance(sequence, str | bytes | Mapping) or not isinstance(sequence, Iterable):
            raise SeqlabError(
                f"{name}[{number}] is a {type(sequence).__name__}, not a list of tokens. "
                "Pass a list of sequences, each a list with one item a token."
            )
    return [list(sequence) for sequence in listed]


def paired(X: Iterable[Any], y: Labels, name: str = "y") -> tuple[list[Any], list[Any]]:
    """`X` and `y` as lists, checked to have one label a token."""
    sequences, labels = as_sequences(X), as_sequences(y, name)
    require(
        len(sequences) == len(labels),
        f"X has {len(sequences)} sequences and {name} has {len(labels)}. "
        "Give one list of labels each.",
    )
    for number, (tokens, tags) in enumerate(zip(sequences, labels, strict=True)):
        if len(tokens) != len(tags):
            raise SeqlabError(
                f"Sequence {number} has {len(tokens)} tokens and {len(tags)} labels. "
                "Give one label a token, with None where it is unknown."
            )
    return sequences, labels


def as_tokens(sentences: Sequence[Sequence[str]]) -> Tokens:
    check_words(sentences)
    return Tokens.from_sentences(sentences)


def training_tokens(sentences: Iterable[Sequence[str]]) -> Tokens:
    sentences = as_sequences(sentences)
    check_words(sentences)
    check_savable(sentences)
    return Tokens.from_sentences(sentences)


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
