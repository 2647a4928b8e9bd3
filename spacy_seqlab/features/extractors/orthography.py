"""Capitals, digits and hyphens."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import BulkWordExtractor, Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn


@dataclass(kw_only=True)
class Orthography(BuiltIn, BulkWordExtractor):
    """How the word is capitalised, and whether it has digits or hyphens or is punctuation."""

    def describe_words(self, words: Sequence[str]) -> Slots:
        return [
            ["case=" + capitalisation(word) for word in words],
            ["" if word.isalpha() else _besides_letters(word) for word in words],
            ["has_hyphen" if "-" in word or "‐" in word else "" for word in words],
        ]


def _besides_letters(word: str) -> str:
    if word.isdigit():
        return "digits"
    if any(map(str.isdigit, word)):
        return "has_digit"
    return "" if any(map(str.isalpha, word)) else "punctuation"


def capitalisation(word: str) -> str:
    if word.islower():
        return "lower"
    if word.isupper():
        return "upper" if len(word) > 1 else "title"
    if word[:1].istitle():
        return "title"
    return "none" if word == word.lower() else "mixed"
