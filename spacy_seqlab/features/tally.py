"""Counts of words, or of combinations of keys, that add up over shards."""

from dataclasses import dataclass, field, replace

import numpy as np

from spacy_seqlab.features.tokens import Strings, Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, occurrences

_ODD = np.uint64(0xD6E8FEB86659FD93)


@dataclass(frozen=True)
class Tally:
    """Counts of key combinations, in order of first appearance however the corpus was cut."""

    columns: tuple[Keys, ...]
    counts: Ints
    strings: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.counts)

    @classmethod
    def of(cls, *columns: Keys, counts: Ints | None = None) -> "Tally":
        numbers, keys = number_keys(combined(*columns))
        places = occurrences(numbers, len(keys))
        totals = np.bincount(numbers, counts, len(keys)).astype(np.int64, copy=False)
        return cls(tuple(column[places] for column in columns), totals)

    @property
    def keys(self) -> Keys:
        return combined(*self.columns)

    def named(self, strings: Strings, *columns: int) -> "Tally":
        """With the text of these columns, or of the first."""
        keys = np.concatenate([self.columns[column] for column in columns or [0]]).tolist()
        return replace(self, strings=dict(zip(keys, map(strings.__getitem__, keys), strict=True)))

    def texts(self, keys: Keys) -> list[str]:
        return list(map(self.strings.__getitem__, keys.tolist()))

    def counts_of(self, keys: Keys) -> Ints:
        return np.append(self.counts, 0)[KeyIndex(self.keys).find(keys)]

    def __add__(self, other: "Tally") -> "Tally":
        columns = map(np.append, self.columns, other.columns)
        both = Tally.of(*columns, counts=np.append(self.counts, other.counts))
        return replace(both, strings=self.strings | other.strings)


def word_tally(tokens: Tokens) -> Tally:
    return Tally.of(tokens.words).named(tokens.strings)


def combined(*columns: Keys) -> Keys:
    """One key for each row of the columns."""
    keys = columns[0]
    for column in columns[1:]:
        keys = keys * _ODD + column
    return keys
