"""What a segmenter sees of each character."""

import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from spacy_seqlab.components.segmenter.words import KnownWords, Lists
from spacy_seqlab.features.extractor import Extractor, WordExtractor
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.word import Word

DIGIT, LATIN = "digit", "latin"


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


def extractors(lists: Lists) -> dict[str, Extractor]:
    return {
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
