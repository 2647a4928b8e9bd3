"""A batch of Docs as one array, since a loop over their tokens would cost more than tagging."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc

from spacy_seqlab.arrays import Ints, Keys, bounds_from_lengths, bounds_of
from spacy_seqlab.features.tokens import Strings, string_ids
from spacy_seqlab.lattice.index import number_keys

ORTH, LOWER, IS_SPACE, SPACY, SENT_START, TAG, POS, ENT_IOB, ENT_TYPE = range(9)
_ATTRIBUTES = [
    attrs.IDS[name]
    for name in "ORTH LOWER IS_SPACE SPACY SENT_START TAG POS ENT_IOB ENT_TYPE".split()  # noqa: SIM905
]
_TEXT_COLUMNS = [ORTH, LOWER, TAG, POS, ENT_TYPE]

# The values of ENT_IOB.
MISSING, INSIDE, OUTSIDE, BEGIN = range(4)


@dataclass
class Sheet:
    rows: Keys  # by token and column
    bounds: Ints  # of Docs
    strings: Strings

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @classmethod
    def of(cls, docs: Sequence[Doc]) -> "Sheet":
        """The strings are borrowed from the Docs' vocabulary. See `detached`."""
        arrays: list[Any] = [doc.to_array(_ATTRIBUTES) for doc in docs]
        stores = {id(doc.vocab): doc.vocab.strings for doc in docs}
        strings = docs[0].vocab.strings if len(stores) == 1 else _AnyStore(list(stores.values()))
        rows = arrays[0] if len(docs) == 1 else np.concatenate(arrays)
        sheet = cls(rows, bounds_of(arrays), strings)
        if np.count_nonzero(rows[:, LOWER]) < len(rows):
            sheet._describe_words()
        return sheet

    @classmethod
    def joined(cls, sheets: Sequence["Sheet"]) -> "Sheet":
        """Of detached sheets."""
        strings: dict[int, str] = {0: ""}
        for store in {id(sheet.strings): sheet.strings for sheet in sheets}.values():
            assert isinstance(store, dict)
            strings |= store
        no_rows = np.empty((0, len(_ATTRIBUTES)), np.uint64)
        rows = np.concatenate([no_rows, *(sheet.rows for sheet in sheets)])
        lengths = np.concatenate([[0], *(np.diff(sheet.bounds) for sheet in sheets)])[1:]
        return cls(rows, bounds_from_lengths(lengths), strings)

    def detached(self) -> "Sheet":
        """With its own strings, which outlive `nlp.memory_zone()`."""
        _, keys = number_keys(self.rows[:, _TEXT_COLUMNS].ravel())
        return Sheet(self.rows, self.bounds, {key: self.strings[key] for key in keys.tolist()})

    def with_strings(self, more: Strings) -> "Sheet":
        return Sheet(self.rows, self.bounds, _AnyStore([more, self.strings]))

    def doc(self, number: int) -> "Sheet":
        start, end = self.bounds[number : number + 2]
        return Sheet(self.rows[start:end].copy(), np.array([0, end - start]), self.strings)

    def _describe_words(self) -> None:
        """Do what a bare `Vocab()` leaves undone."""
        numbers, words = number_keys(self.rows[:, ORTH].copy())
        texts = [self.strings[word] for word in words.tolist()]
        lower = [text.lower() for text in texts]
        keys = string_ids(lower)
        self.rows[:, LOWER] = keys[numbers]
        self.rows[:, IS_SPACE] = np.array([text.isspace() for text in texts])[numbers]
        self.strings = _AnyStore([dict(zip(keys.tolist(), lower, strict=True)), self.strings])


class _AnyStore:
    def __init__(self, stores: Sequence[Strings]) -> None:
        self.stores = stores

    def __getitem__(self, key: int) -> str:
        for store in self.stores[:-1]:
            with suppress(KeyError):
                return store[key]
        return self.stores[-1][key]


def write_columns(docs: Sequence[Doc], bounds: Ints, names: list[int], values: Keys) -> None:
    """Set these of spaCy's attributes, given a row of `values` a token."""
    for doc, (start, end) in zip(docs, pairwise(bounds.tolist()), strict=True):
        if end > start:
            doc.from_array(names, values[start:end])  # type: ignore[arg-type]
