"""A batch of Docs as one array, since a loop over their tokens would cost more than tagging."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc

from spacy_seqlab.features.tokens import AnyStrings, Strings, string_ids
from spacy_seqlab.numeric.arrays import Ints, Keys, bounds_from_lengths, bounds_of
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.numeric.jit import in_place_kernel

# Each column costs time to read, so those that tagging can often do without are last.
ORTH, LOWER, IS_SPACE, SPACY, SENT_START, ENT_IOB, ENT_TYPE, TAG, POS, MORPH, LEMMA = range(11)
_NAMES = "ORTH LOWER IS_SPACE SPACY SENT_START ENT_IOB ENT_TYPE TAG POS MORPH LEMMA"
_ATTRIBUTES = [attrs.IDS[name] for name in _NAMES.split()]
_TEXT_COLUMNS = [ORTH, LOWER, ENT_TYPE, TAG, POS, MORPH, LEMMA]

# The values of ENT_IOB.
MISSING, INSIDE, OUTSIDE, BEGIN = range(4)
# The -1 of SENT_START, whose 0 is for a token of which that is not known.
NOT_START = ~np.uint64(0)


@dataclass
class Batch:
    """The tokens of some Docs, with a column for each attribute above. Its items are the Docs."""

    rows: Keys  # by token and column
    bounds: Ints  # of Docs
    strings: Strings

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def has_entities(self) -> bool:
        # BEGIN and INSIDE are the odd values.
        return self.count(ENT_IOB, bits=1) > 0

    def count(self, column: int, bits: int = -1) -> int:
        """How many tokens have a value in this column, or one with any of these `bits`."""
        return _count(self.rows, column, bits)

    @classmethod
    def of(cls, docs: Sequence[Doc], last_column: int = POS) -> "Batch":
        """The strings are borrowed from the Docs' vocabulary. See `detached`."""
        attributes = _ATTRIBUTES[: last_column + 1]
        arrays: list[Any] = [doc.to_array(attributes) for doc in docs]
        strings: Strings
        if len(docs) == 1:
            rows, strings = arrays[0], docs[0].vocab.strings
        else:
            stores = list({doc.vocab: doc.vocab.strings for doc in docs}.values())
            rows, strings = (
                np.concatenate(arrays or [np.empty((0, len(attributes)), np.uint64)]),
                stores[0] if len(stores) == 1 else AnyStrings(stores),
            )
        batch = cls(rows, bounds_of(arrays), strings)
        if batch.count(LOWER) < len(rows):
            batch._describe_words()
        return batch

    @classmethod
    def joined(cls, batches: Iterable["Batch"]) -> "Batch":
        """Of detached batches. They are taken one at a time, so a corpus is never held twice."""
        stores, buffer, width = {}, bytearray(), POS + 1
        lengths: list[int] = []
        for batch in batches:
            stores[id(batch.strings)], width = batch.strings, batch.rows.shape[1]
            buffer += np.ascontiguousarray(batch.rows).ravel().data
            lengths += np.diff(batch.bounds).tolist()
        strings: dict[int, str] = {0: ""}
        for store in stores.values():
            assert isinstance(store, dict)
            strings |= store
        rows = np.frombuffer(buffer, np.uint64).reshape(-1, width)
        return cls(rows, bounds_from_lengths(lengths), strings)

    def detached(self, strings: dict[int, str] | None = None) -> "Batch":
        """With its strings copied to a dict, which outlives `nlp.memory_zone()`."""
        strings = {} if strings is None else strings
        for column in (own for own in _TEXT_COLUMNS if own < self.rows.shape[1]):
            keys = set(number_keys(self.rows[:, column].copy())[1].tolist()).difference(strings)
            strings.update(zip(keys, map(self.strings.__getitem__, keys), strict=True))
        return Batch(self.rows, self.bounds, strings)

    def widened(self) -> "Batch":
        """With every column. Those that it lacked are unset."""
        rows = np.zeros((self.size, len(_ATTRIBUTES)), np.uint64)
        rows[:, : self.rows.shape[1]] = self.rows
        return Batch(rows, self.bounds, self.strings)

    def set_columns(self, attributes: list[int], values: Keys) -> None:
        """As `write_columns` does for Docs."""
        self.rows[:, list(map(_ATTRIBUTES.index, attributes))] = values

    def with_strings(self, more: Strings) -> "Batch":
        return Batch(self.rows, self.bounds, AnyStrings([more, self.strings]))

    def __getitem__(self, number: int) -> "Batch":
        start, end = self.bounds[number : number + 2]
        return Batch(self.rows[start:end].copy(), np.array([0, end - start]), self.strings)

    def _describe_words(self) -> None:
        """Do what a bare `Vocab()` leaves undone."""
        numbers, words = number_keys(self.rows[:, ORTH].copy())
        texts = [self.strings[word] for word in words.tolist()]
        lower = [text.lower() for text in texts]
        keys = string_ids(lower)
        self.rows[:, LOWER] = keys[numbers]
        self.rows[:, IS_SPACE] = np.array([text.isspace() for text in texts])[numbers]
        self.strings = AnyStrings([dict(zip(keys.tolist(), lower, strict=True)), self.strings])


# On one sentence, NumPy takes several times as long.
@in_place_kernel
def _count(rows: Keys, column: int, bits: int) -> int:
    count = 0
    for row in range(len(rows)):
        count += rows[row, column] & np.uint64(bits) != 0
    return count


def write_columns(docs: Sequence[Doc], bounds: Ints, names: list[int], values: Keys) -> None:
    """Set these of spaCy's attributes, given a row of `values` a token."""
    for doc, (start, end) in zip(docs, pairwise(bounds.tolist()), strict=True):
        if end > start:
            doc.from_array(names, values[start:end])  # type: ignore[arg-type]
