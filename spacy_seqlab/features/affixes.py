"""The first and last letters of a word."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import WordExtractor, require_lengths


@dataclass(kw_only=True)
class Affixes(WordExtractor):
    """Prefixes and suffixes of these lengths, in lower case."""

    prefixes: Sequence[int] = (1, 2, 3, 4)
    suffixes: Sequence[int] = (1, 2, 3, 4)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "prefixes")
        require_lengths(self, "suffixes")

    def describe(self, word: str) -> list[str]:
        lower, size, names = word.lower(), len(word), []
        for length in self.prefixes:
            if length <= size:
                names.append("prefix=" + lower[:length])
        for length in self.suffixes:
            if length <= size:
                names.append("suffix=" + lower[-length:])
        return names
