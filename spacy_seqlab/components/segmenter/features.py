"""What a segmenter sees of each character: its kind, and the known words that match there."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from spacy_seqlab.components.segmenter.text import characters_of
from spacy_seqlab.components.training.word_lists import read_phrases
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Extractor, Slots, WordExtractor
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.features.phrases import prefix_keys, run_keys
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex

# By name, each word as its characters.
Lists = dict[str, list[list[str]]]

_LONGEST, _LONGEST_SIDE = 8, 16
_PLACES = ("starts", "ends", "inside")
# A tag is three digits: the length of the longest known word for each of the places. Longer words
# count as this long, since training meets too few of them.
_LONG = 4
_SHAPE = (_LONG + 1,) * len(_PLACES)
DIGIT, LATIN = "digit", "latin"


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


@lru_cache(maxsize=2**14)
def kind_of(character: str) -> str:
    """A letter's script, "digit", "numeral", "punctuation" or "symbol"."""
    first = unicodedata.normalize("NFKC", character)[0]
    if first.isdecimal():
        return DIGIT
    if first.isnumeric():
        return "numeral"
    if first.isalpha():
        return unicodedata.name(first, "letter").replace("-", " ").split()[0].lower()
    return "punctuation" if unicodedata.category(first).startswith("P") else "symbol"


@dataclass(kw_only=True)
class Kind(WordExtractor):
    """The script of a character, or that it is a digit or a mark."""

    def describe(self, word: str) -> list[str]:
        return [f"kind={kind_of(word)}"]


@dataclass(kw_only=True)
class Side(Extractor):
    """The whole passage up to and with a character, or with `after` from it on, if short."""

    after: bool = False

    generalises = False

    def keys(self, tokens: Tokens) -> Keys:
        step = -1 if self.after else 1
        bounds = len(tokens) - tokens.bounds[::-1] if self.after else tokens.bounds
        keys = prefix_keys(tokens.lower[::step].copy(), bounds)
        keys[np.arange(len(keys)) - np.repeat(bounds[:-1], np.diff(bounds)) >= _LONGEST_SIDE] = 0
        return keys[::step].copy()

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        passages = np.searchsorted(tokens.bounds, positions, side="right")
        starts, ends = tokens.bounds[passages - 1], positions + 1
        if self.after:
            starts, ends = positions, tokens.bounds[passages]
        characters, title = tokens.texts(tokens.lower), "rest=" if self.after else "so_far="
        sides = zip(starts.tolist(), ends.tolist(), strict=True)
        return [
            [title + "".join(characters[a:b]) if b - a <= _LONGEST_SIDE else "" for a, b in sides]
        ]


def extractors(lists: Lists, spaced: bool = True) -> dict[str, Extractor]:
    """A script with spaces has few letters, so it needs longer runs of them, and their case."""
    shared = {
        "character": Word(window=[-1, 0, 1], lower=True),
        "pairs": Runs(window=[-2, -1, 0, 1], parts=["lower", "lower"], min_count=1),
        "kind": Kind(window=[-1, 0, 1]),
        "two_kinds": Runs(window=[-1, 0], parts=["kind"] * 2),
        "three_kinds": Runs(window=[-1], parts=["kind"] * 3),
        "kind_then_character": Runs(window=[-1, 0], parts=["kind", "lower"]),
        "character_then_kind": Runs(window=[-1, 0], parts=["lower", "kind"]),
        "known": KnownWords(window=[0]),
        "lists": Gazetteers(ignore_case=False).with_lists(lists),
    }
    if not spaced:
        return shared
    return shared | {
        "shape": Shape(window=[-1, 0, 1]),
        "triples": Runs(window=[-3, -2, -1, 0], parts=["lower"] * 3),
        "three_shapes": Runs(window=[-3, -2, -1, 0], parts=["shape"] * 3),
        "five_shapes": Runs(window=[-3, -2, -1], parts=["shape"] * 5),
        "so_far": Side(window=[-1, 0]),
        "rest": Side(window=[0, 1], after=True),
    }
