"""The first and last letters of a word."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import BulkWordExtractor, Slots, require_lengths


@dataclass(kw_only=True)
class Affixes(BulkWordExtractor):
    """Prefixes and suffixes of these lengths, in lower case."""

    prefixes: Sequence[int] = (1, 2, 3, 4)
    suffixes: Sequence[int] = (1, 2, 3, 4)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "prefixes")
        require_lengths(self, "suffixes")

    def describe_words(self, words: Sequence[str]) -> Slots:
        lower = list(map(str.lower, words))
        starts = [
            ["prefix=" + w[:n] if n <= len(w) else None for w in lower] for n in self.prefixes
        ]
        ends = [["suffix=" + w[-n:] if n <= len(w) else None for w in lower] for n in self.suffixes]
        return starts + ends
