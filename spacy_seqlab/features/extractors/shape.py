"""The pattern of a word's capitals, small letters and digits."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from spacy_seqlab.features.extractor import BulkWordExtractor, Cut, Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn


class _CharacterClasses(dict[int, str]):
    """A table for `str.translate`, filled as characters are met."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        if category == "Lo":
            # Scripts with no case: the script itself is the clue, as with katakana among kanji.
            symbol = unicodedata.name(character, "?")[:4].ljust(4)
            symbol = _SCRIPTS.get(symbol, "a")
        else:
            symbol = _CATEGORIES.get(category, character)
        self[code] = symbol
        return symbol


_SCRIPTS = {"CJK ": "漢", "HIRA": "あ", "KATA": "ア"}
_CATEGORIES = {"Lu": "X", "Lt": "X", "Ll": "x", "Nd": "d", "Mn": "", "Mc": "", "So": "☺"}
_CLASSES = _CharacterClasses()
_ASCII_CLASSES = "".join(map(chr, range(128))).translate(_CLASSES).encode().ljust(256)
_MOST_LETTERS = 100
_BEYOND_FOUR = re.compile(r"(.)(?=\1{4})")
_REPEATED = re.compile(r"(.)(?=\1)")


@dataclass(kw_only=True)
class Shape(BuiltIn, BulkWordExtractor):
    """*McDonald's* is `XxXxxxx'x`, with runs cut at four, or with `short` it is `XxXx'x`."""

    short: bool = False

    @property
    def cuts(self) -> list[Cut]:
        return [Cut("short_shape=" if self.short else "shape=")]

    def describe_words(self, words: Sequence[str]) -> Slots:
        name = _short_shape if self.short else _full_shape
        return [list(map(name, map(_pattern, words)))]


def _pattern(word: str) -> str:
    if word.isascii():  # several times as fast
        return word[:_MOST_LETTERS].encode().translate(_ASCII_CLASSES).decode()
    return word[:_MOST_LETTERS].translate(_CLASSES)


# Few patterns make up most words.
@lru_cache(maxsize=1024)
def _full_shape(pattern: str) -> str:
    return _BEYOND_FOUR.sub("", pattern)


@lru_cache(maxsize=1024)
def _short_shape(pattern: str) -> str:
    return _REPEATED.sub("", pattern)
