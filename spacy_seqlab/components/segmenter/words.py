"""The words that a segmenter knows, and where they match."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacy_seqlab.components.segmenter.text import characters_of
from spacy_seqlab.components.training.word_lists import read_phrases
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Extractor, Slots
from spacy_seqlab.features.phrases import prefix_keys, run_keys
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex

# By name, each word as its characters.
Lists = dict[str, list[list[str]]]

_LONGEST = 8
_PLACES = ("starts", "ends", "inside")
# A tag is three digits: the length of the longest known word for each of the places. Longer words
# count as this long, since training meets too few of them.
_LONG = 4
_SHAPE = (_LONG + 1,) * len(_PLACES)


def read_lists(sources: Any, lang: str | None) -> Lists:
    require(
        isinstance(sources, Mapping),
        f'word_lists is {sources!r}. Give each list a name, as in {{"places": "places.txt"}}.',
    )
    lists = {}
    for name, source in sources.items():
        if source is not None:
            words = [line.strip() for line in read_phrases(f"word_lists.{name}", source, lang)]
            spaced = next((word for word in words if len(word.split()) > 1), None)
            require(
                spaced is None,
                f"word_lists.{name} holds {spaced!r}, and a word has no spaces. "
                "Give one word a line, with no counts or tags.",
            )
            lists[str(name)] = list(map(characters_of, words))
    return lists


def word_keys(characters: Tokens, bounds: Ints) -> Keys:
    """A hash of each word that `bounds` marks out."""
    return prefix_keys(characters.lower, bounds)[bounds[1:] - 1]


def match_tags(characters: Tokens, known: KeyIndex) -> Keys:
    """For each character, the longest known words that start at it, end at it and cross it."""
    lengths = np.zeros((len(_PLACES), len(characters)), np.intp)
    starting, ending, crossing = lengths
    for length in range(2, _LONGEST + 1):
        runs = run_keys([characters.lower] * length, characters.bounds)
        starts = np.flatnonzero(known.find(runs) >= 0)
        if len(starts):
            starting[starts] = ending[starts + length - 1] = min(length, _LONG)
            crossing[starts[:, None] + np.arange(1, length - 1)] = min(length, _LONG)
    return np.asarray(np.ravel_multi_index(tuple(lengths), _SHAPE), np.uint64)


@dataclass(kw_only=True)
class KnownWords(Extractor):
    """The tags from `match_tags`: each length alone, and the three together."""

    def keys(self, tokens: Tokens) -> Keys:
        return tokens.tags

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        lengths = np.unravel_index(tokens.tags[positions].astype(np.intp), _SHAPE)
        slots: list[Sequence[str]] = [
            [f"{place}={length}" for length in own.tolist()]
            for place, own in zip(_PLACES, lengths, strict=True)
        ]
        return [*slots, list(map("|".join, zip(*slots, strict=True)))]
