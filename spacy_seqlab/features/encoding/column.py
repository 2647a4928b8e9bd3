"""Extractors that share their keys, with the attributes and features that training found.

An *attribute* is one string of a key's description. A *feature* is an attribute at an offset.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_seqlab.features.encoding.matrix import renumbering
from spacy_seqlab.features.encoding.names import NameIndex
from spacy_seqlab.features.encoding.windows import expand_offsets
from spacy_seqlab.features.extractor import EDGE, Extractor, Slots, WordExtractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys, bounds_from_lengths
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, occurrences
from spacy_seqlab.numeric.sparse_rows import SparseRows
from spacy_seqlab.storage import State, checked_array, checked_bounds, checked_strings

# Attribute 0, and row 0 of the descriptions, are the `EDGE`.
NO_ATTRIBUTES = np.empty((0, 0), np.int32)


@dataclass
class Column:
    """The extractors that share a key, with the features of each key at each offset."""

    extractors: dict[str, Extractor]
    names: list[str]  # of attributes
    owners: Ints  # the extractor of each attribute
    features: Ints  # by attribute and offset; -1 for none
    keys: Keys  # those met in training...
    descriptions: SparseRows  # ...and, after the edge's row, their attributes

    @cached_property
    def offsets(self) -> Ints:
        return _offsets(self.extractors)

    @cached_property
    def generalises(self) -> bool:
        return any(extractor.generalises for extractor in self.extractors.values())

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    @classmethod
    def empty(cls, extractors: dict[str, Extractor]) -> "Column":
        features = np.full((1, len(_offsets(extractors))), -1, np.int32)
        edge = SparseRows(np.array([0, 1], np.int64), np.zeros(1, np.int32), 1)
        return cls(
            extractors, [EDGE], np.zeros(1, np.int32), features, np.empty(0, np.uint64), edge
        )

    def token_keys(self, tokens: Tokens) -> Keys:
        return next(iter(self.extractors.values())).keys(tokens)

    def described(self, tokens: Tokens) -> tuple[SparseRows, Ints]:
        """The edge's and the distinct keys' known attributes, and each token's row of them."""
        numbers, keys = number_keys(self.token_keys(tokens))
        rows = self.index.find(keys) + 1
        new = np.flatnonzero(rows == 0)
        if self.generalises and len(new):
            fresh = self.describe(tokens, occurrences(numbers, len(keys))[new])
            rows[new] = len(self.descriptions) + np.arange(len(new))
        else:
            fresh = np.empty((0, 1), np.int32)
            rows[new] = len(self.descriptions)
        used, rows = np.unique(np.append(0, rows), return_inverse=True)
        known = SparseRows.stacked([self.descriptions, as_rows(fresh)], len(self.names))
        return known.select(used), rows[1:].astype(np.int32)[numbers]

    def describe(self, tokens: Tokens, positions: Ints) -> Ints:
        """The attributes of these tokens, by slot and token, with -1 for one that is not known."""
        return self.by_name.find(self._slots(tokens, positions), len(positions))

    def attributes_of(self, extractor: str) -> Ints:
        return np.flatnonzero(self.owners[1:] == list(self.extractors).index(extractor)) + 1

    def key_features(self, descriptions: SparseRows, n_features: int) -> SparseRows:
        """Row `key * len(offsets) + i` has the features that the key gives at the `i`th offset."""
        bounds = np.empty(len(descriptions) * len(self.offsets) + 1, np.int64)
        features = np.empty(len(descriptions.columns) * len(self.offsets), np.int32)
        expand_offsets(descriptions.bounds, descriptions.columns, self.features, bounds, features)
        return SparseRows(bounds, features[: bounds[-1]], n_features)

    def renumbered(self, new_numbers: Ints, views: Collection[str]) -> "Column":
        """With its features renumbered or (at -1) dropped, and nothing that only those needed."""
        features = np.append(new_numbers, np.int32(-1))[self.features]
        viewed = np.array([name in views for name in self.extractors])
        needed = (features >= 0).any(axis=1) | viewed[self.owners]
        needed[0] = True
        attributes = np.flatnonzero(needed)
        descriptions = self.descriptions.renumbered(
            renumbering(attributes, len(self.names)), len(attributes)
        )
        keys = self.keys
        if not self.generalises:
            rows = np.flatnonzero(np.diff(descriptions.bounds))
            keys, descriptions = keys[rows[1:] - 1], descriptions.select(rows)
        names = [self.names[attribute] for attribute in attributes.tolist()]
        owners = self.owners[attributes]
        return Column(self.extractors, names, owners, features[attributes], keys, descriptions)

    def feature_names(self) -> Iterable[tuple[int, str]]:
        attributes, places = np.nonzero(self.features >= 0)
        numbers, offsets = self.features[attributes, places], self.offsets[places]
        for number, attribute, offset in zip(numbers, attributes, offsets, strict=True):
            yield number, feature_name(self.names[attribute], offset)

    def state(self) -> State:
        return {
            "extractors": list(self.extractors),
            "names": self.names,
            "owners": self.owners,
            "features": self.features,
            "keys": self.keys,
            "bounds": self.descriptions.bounds,
            "attributes": self.descriptions.columns,
        }

    @classmethod
    def restore(cls, state: State, extractors: dict[str, Extractor], n_features: int) -> "Column":
        own = {name: extractors[name] for name in state["extractors"]}
        names = checked_strings(state, "names")
        owners = checked_array(state, "owners", np.int32, (len(names),), (0, len(own)))
        shape = (len(names), len(_offsets(own)))
        features = checked_array(state, "features", np.int32, shape, (-1, n_features))
        keys = checked_array(state, "keys", np.uint64)
        attributes = checked_array(state, "attributes", np.int32, within=(0, len(names)))
        bounds = checked_bounds(state, "bounds", len(keys) + 1, len(attributes))
        return cls(own, names, owners, features, keys, SparseRows(bounds, attributes, len(names)))

    @cached_property
    def by_name(self) -> NameIndex:
        # The edge belongs to no extractor, so that no word can be taken for it.
        owners = np.append(np.int32(len(self.extractors)), self.owners[1:])
        return NameIndex(self.names, owners, [e.cuts for e in self.extractors.values()])

    @cached_property
    def of_words(self) -> list[WordExtractor]:
        return [e for e in self.extractors.values() if isinstance(e, WordExtractor)]

    def _slots(self, tokens: Tokens, positions: Ints) -> list[Slots]:
        if not self.of_words:
            return [e.describe_at(tokens, positions) for e in self.extractors.values()]
        words = tokens.texts(tokens.words[positions])
        return [extractor.describe_words(words) for extractor in self.of_words]


def feature_name(attribute: str, offset: int) -> str:
    return f"{offset:+}:{attribute}" if offset else attribute


def as_rows(attributes: Ints) -> SparseRows:
    """From a table by slot and key, with -1 for none."""
    known = attributes.T >= 0
    return SparseRows(bounds_from_lengths(known.sum(axis=1)), attributes.T[known], 0)


def _offsets(extractors: dict[str, Extractor]) -> Ints:
    offsets = {offset for extractor in extractors.values() for offset in extractor.window}
    return np.array(sorted(offsets), np.int64)
