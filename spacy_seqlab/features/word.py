"""The word itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import BulkWordExtractor, Slots


@dataclass(kw_only=True)
class Word(BulkWordExtractor):
    """The word as written, or with `lower` in lower case."""

    lower: bool = False

    def describe_words(self, words: Sequence[str]) -> Slots:
        if self.lower:
            return [["lower=" + word.lower() for word in words]]
        return [["word=" + word for word in words]]
