"""The pattern of a word's capitals, small letters and digits."""

import re
import unicodedata
from dataclasses import dataclass

from spacy_seqlab.features.extractor import WordExtractor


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
_BEYOND_FOUR = re.compile(r"(.)(?=\1{4})")
_REPEATED = re.compile(r"(.)(?=\1)")


@dataclass(kw_only=True)
class Shape(WordExtractor):
    """*McDonald's* is `XxXxxxx'x`, with runs cut at four, or with `short` it is `XxXx'x`."""

    short: bool = False

    def describe(self, word: str) -> list[str]:
        if self.short:
            return ["short_shape=" + _REPEATED.sub("", word.translate(_CLASSES))]
        return ["shape=" + _BEYOND_FOUR.sub("", word.translate(_CLASSES))]
