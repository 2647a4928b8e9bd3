"""A batch of text as models and extractors see it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from typing import NamedTuple, Protocol

import numpy as np
from spacy.strings import get_string_id

from spacy_seqlab.numeric.arrays import Bools, Ints, Keys, bounds_from_lengths, bounds_of


class Strings(Protocol):
    """The text of each id, as in spaCy's `StringStore`."""

    def __getitem__(self, key: int, /) -> str: ...


class AnyStrings:
    """The strings of several stores."""

    def __init__(self, stores: Sequence[Strings]) -> None:
        self.stores = stores

    def __getitem__(self, key: int) -> str:
        for store in self.stores[:-1]:
            try:  # several times as fast as `suppress`
                return store[key]
            except KeyError:
                continue
        return self.stores[-1][key]


class View(NamedTuple):
    """One side of each token, such as its shape."""

    keys: Keys
    strings: Strings


# What stands between a token and the one before it.
SPACE, NO_SPACE, LINE_BREAK, BLANK_LINE = range(4)
_SPACINGS = {SPACE: "space", NO_SPACE: "no_space"}

OWN_VIEWS = {"lower", "tag", "spacing"}


@dataclass
class Tokens:
    """A batch of sentences, one entry a token, with no whitespace tokens.

    Args:
        words: spaCy's string id of each word.
        lower: The same for its lower case.
        tags: The same for its tag, or 0 for none.
        bounds: Sentence `i` is tokens `bounds[i]` to `bounds[i + 1]`.
        documents: The same for documents.
        strings: The text of each id.
        views: What the word extractors make of each token, by their names.
        gaps: What stands before each token, such as `LINE_BREAK`. None for spaces throughout.
    """

    words: Keys
    lower: Keys
    tags: Keys
    bounds: Ints
    documents: Ints
    strings: Strings
    views: Mapping[str, View] = field(default_factory=dict)
    gaps: Keys | None = None

    def __len__(self) -> int:
        return len(self.words)

    def texts(self, keys: Keys) -> list[str]:
        return list(map(self.strings.__getitem__, keys.tolist()))

    def view(self, name: str) -> View:
        if name == "spacing":
            # A line break counts as a space, so that wrapped text reads like any other.
            gaps = np.zeros_like(self.words) if self.gaps is None else self.gaps
            return View((gaps == NO_SPACE).astype(np.uint64), _SPACINGS)
        if name in OWN_VIEWS:
            return View(self.lower if name == "lower" else self.tags, self.strings)
        return self.views[name]

    def only(self, kept: Bools) -> "Tokens":
        """The sentences whose tokens are `kept`. A document may be left empty."""
        places = bounds_from_lengths(kept.astype(np.int64))
        columns = self.words[kept], self.lower[kept], self.tags[kept]
        bounds, gaps = (
            np.unique(places[self.bounds]),
            None if self.gaps is None else self.gaps[kept],
        )
        return Tokens(*columns, bounds, places[self.documents], self.strings, gaps=gaps)

    def with_views(self, views: Mapping[str, View]) -> "Tokens":
        own = self.words, self.lower, self.tags
        return Tokens(*own, self.bounds, self.documents, self.strings, views, self.gaps)

    @classmethod
    def from_sentences(cls, sentences: Sequence[Sequence[str]]) -> "Tokens":
        """Tokens with no tags, in which each sentence is a document of its own.

        Args:
            sentences: Each a list of words.
        """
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
