"""Runs of letters from anywhere in a word."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from spacy_seqlab.features.extractor import BulkWordExtractor, Cut, Slots, require_lengths
from spacy_seqlab.features.extractors.built_in import BuiltIn

# Past this many letters, a token is an address or a code, and more of it only costs time.
_MOST_LETTERS = 24
_LABEL = "letters="


@dataclass(kw_only=True)
class CharacterNGrams(BuiltIn, BulkWordExtractor):
    """Every run of these lengths, in lower case."""

    lengths: Sequence[int] = (3,)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "lengths")

    @property
    def cuts(self) -> list[Cut]:
        lengths = [n for n in dict.fromkeys(self.lengths) if n <= _MOST_LETTERS]
        return [Cut(_LABEL, n, starts=_MOST_LETTERS - n + 1) for n in lengths]

    def describe_words(self, words: Sequence[str]) -> Slots:
        return [[word.lower()[:_MOST_LETTERS] for word in words]]

    def names_in(self, slots: Slots) -> Slots:
        return list(zip_longest(*map(self._names, slots[0]), fillvalue=""))

    def _names(self, text: str) -> list[str]:
        runs = (text[i : i + n] for n in self.lengths for i in range(len(text) - n + 1))
        return [_LABEL + run for run in dict.fromkeys(runs)]
