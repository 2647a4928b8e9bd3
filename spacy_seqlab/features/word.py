"""The word itself."""

from dataclasses import dataclass

from spacy_seqlab.features.extractor import WordExtractor


@dataclass(kw_only=True)
class Word(WordExtractor):
    """The word as written, or with `lower` in lower case."""

    lower: bool = False

    def describe(self, word: str) -> list[str]:
        return ["lower=" + word.lower() if self.lower else "word=" + word]
