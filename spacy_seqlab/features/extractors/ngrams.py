"""Runs of letters from anywhere in a word."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import WordExtractor, require_lengths
from spacy_seqlab.features.extractors.built_in import BuiltIn

# Past this many letters, a token is an address or a code, and more of it only costs time.
_MOST_LETTERS = 24


@dataclass(kw_only=True)
class CharacterNGrams(BuiltIn, WordExtractor):
    """Every run of these lengths, in lower case."""

    lengths: Sequence[int] = (3,)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "lengths")

    def describe(self, word: str) -> list[str]:
        text = word.lower()[:_MOST_LETTERS]
        runs = (text[i : i + n] for n in self.lengths for i in range(len(text) - n + 1))
        return ["letters=" + run for run in dict.fromkeys(runs)]
