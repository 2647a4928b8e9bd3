"""The word itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import BulkWordExtractor, Cut, Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn


@dataclass(kw_only=True)
class Word(BuiltIn, BulkWordExtractor):
    """The word as written, or with `lower` in lower case."""

    lower: bool = False

    @property
    def cuts(self) -> list[Cut]:
        return [Cut("lower=" if self.lower else "word=")]

    def describe_words(self, words: Sequence[str]) -> Slots:
        return [list(map(str.lower, words)) if self.lower else words]
