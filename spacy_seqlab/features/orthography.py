"""Capitals, digits and hyphens."""

from dataclasses import dataclass

from spacy_seqlab.features.extractor import WordExtractor


@dataclass(kw_only=True)
class Orthography(WordExtractor):
    """How the word is capitalised, and whether it has digits or hyphens or is punctuation."""

    def describe(self, word: str) -> list[str]:
        names = ["case=" + capitalisation(word)]
        if word.isalpha():
            return names
        if word.isdigit():
            names.append("digits")
        elif any(map(str.isdigit, word)):
            names.append("has_digit")
        elif not any(map(str.isalpha, word)):
            names.append("punctuation")
        if "-" in word or "‐" in word:
            names.append("has_hyphen")
        return names


def capitalisation(word: str) -> str:
    if word.islower():
        return "lower"
    if word.isupper():
        return "upper" if len(word) > 1 else "title"
    if word[:1].istitle():
        return "title"
    return "none" if word == word.lower() else "mixed"
