"""The first and last letters of a word."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import BulkWordExtractor, Cut, Slots, require_lengths
from spacy_seqlab.features.extractors.built_in import BuiltIn


@dataclass(kw_only=True)
class Affixes(BuiltIn, BulkWordExtractor):
    """Prefixes and suffixes of these lengths, in lower case."""

    prefixes: Sequence[int] = (1, 2, 3, 4)
    suffixes: Sequence[int] = (1, 2, 3, 4)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "prefixes")
        require_lengths(self, "suffixes")

    @property
    def cuts(self) -> list[Cut]:
        starts = [Cut("prefix=", length) for length in self.prefixes]
        return starts + [Cut("suffix=", -length) for length in self.suffixes]

    def describe_words(self, words: Sequence[str]) -> Slots:
        return [list(map(str.lower, words))]
