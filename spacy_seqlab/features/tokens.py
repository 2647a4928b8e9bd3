"""A batch of text as models and extractors see it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Protocol

import numpy as np
from spacy.strings import get_string_id

from spacy_seqlab.arrays import Ints, Keys, bounds_of


class Strings(Protocol):
    """The text of each id, as in spaCy's `StringStore`."""

    def __getitem__(self, key: int, /) -> str: ...


@dataclass
class Tokens:
    """One entry a token, as spaCy's string ids, with no whitespace tokens."""

    words: Keys
    lower: Keys
    tags: Keys  # 0 for none
    bounds: Ints  # of sentences
    documents: Ints  # bounds as well, in tokens
    strings: Strings

    def __len__(self) -> int:
        return len(self.words)

    def texts(self, keys: Keys) -> list[str]:
        return list(map(self.strings.__getitem__, keys.tolist()))

    @classmethod
    def from_sentences(cls, sentences: Sequence[Sequence[str]]) -> "Tokens":
        """Each sentence is a document of its own."""
        numbers: dict[str, int] = defaultdict(count().__next__)
        places = np.fromiter(map(numbers.__getitem__, chain.from_iterable(sentences)), np.intp)
        texts = [*numbers, *map(str.lower, numbers)]
        ids = string_ids(texts)
        words, lower = ids[places], ids[len(numbers) :][places]
        strings = dict(zip(ids.tolist(), texts, strict=True))
        bounds = bounds_of(sentences)
        return cls(words, lower, np.zeros_like(words), bounds, bounds, strings)


def string_ids(texts: Sequence[str]) -> Keys:
    """The ids that spaCy gives these strings, in any vocabulary."""
    return np.fromiter(map(get_string_id, texts), np.uint64, len(texts))
