"""Extractors that share their keys, with the attributes and features that training found.

An *attribute* is one string of a key's description. A *feature* is an attribute at an offset.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.features.extractor import Extractor, WordExtractor
from spacy_seqlab.features.matrix import renumbering
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.features.windows import expand_offsets
from spacy_seqlab.lattice.index import KeyIndex, number_keys
from spacy_seqlab.lattice.rows import SparseRows
from spacy_seqlab.storage import State, checked_array, checked_bounds, checked_strings

Lookup = Callable[[str], int | None]

# Attribute 0, and row 0 of the descriptions, stand for a place beyond the sentence.
EDGE = "(edge)"


@dataclass
class Column:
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

    def grown(self, tokens: Tokens, next_feature: int) -> tuple["Column", Ints]:
        """With the features of `tokens` too, numbered from `next_feature`; and each token's row."""
        # An old key that can be described afresh is dropped, since it may have new attributes.
        old = self.keys[:0] if self.generalises else self.keys
        numbers, keys = number_keys(np.concatenate([old, self.token_keys(tokens)]))
        numbers = numbers[len(old) :]
        counter = count(len(self.names))
        tables = [defaultdict(counter.__next__, table) for table in self._tables]
        positions = _occurrences(numbers, len(keys))[len(old) :]
        self._check_descriptions(tokens, positions[:100])
        new = self._describe(tokens, positions, [table.__getitem__ for table in tables])

        names = np.full(next(counter), EDGE, object)
        owners = np.zeros(len(names), np.int32)
        for owner, (name, table) in enumerate(zip(self.extractors, tables, strict=True)):
            attributes = np.fromiter(table.values(), np.int64, len(table))
            names[attributes], owners[attributes] = np.array(_listed(name, table), object), owner

        windows = np.array([np.isin(self.offsets, e.window) for e in self.extractors.values()])
        wanted = windows[owners]
        wanted[0] = self.offsets != 0
        features = np.full(wanted.shape, -1, np.int32)
        features[: len(self.features)] = self.features
        fresh = wanted & (features < 0)
        features[fresh] = next_feature + np.arange(np.count_nonzero(fresh))

        kept = self.descriptions.select(np.arange(len(old) + 1))
        descriptions = SparseRows.stacked([kept, new], len(names))
        column = Column(self.extractors, names.tolist(), owners, features, keys, descriptions)
        return column, numbers + 1

    def described(self, tokens: Tokens) -> tuple[SparseRows, Ints]:
        """The edge's and the distinct keys' known attributes, and each token's row of them."""
        if not self.generalises:
            blank = SparseRows(np.zeros(2, np.int64), np.empty(0, np.int32), len(self.names))
            numbers = self.index.find(self.token_keys(tokens))
            numbers[numbers < 0] = len(self.keys)
            return SparseRows.stacked([self.descriptions, blank], len(self.names)), numbers + 1
        numbers, keys = number_keys(self.token_keys(tokens))
        rows = self.describe(tokens, _occurrences(numbers, len(keys)))
        edge = self.descriptions.select(np.arange(1))
        return SparseRows.stacked([edge, rows], len(self.names)), numbers + 1

    def describe(self, tokens: Tokens, positions: Ints) -> SparseRows:
        """The known attributes of these tokens."""
        return self._describe(tokens, positions, [table.get for table in self._tables])

    def key_features(self, descriptions: SparseRows, n_features: int) -> SparseRows:
        """Row `key * len(offsets) + i` has the features that the key gives at the `i`th offset."""
        bounds = np.empty(len(descriptions) * len(self.offsets) + 1, np.int64)
        features = np.empty(len(descriptions.columns) * len(self.offsets), np.int32)
        expand_offsets(descriptions.bounds, descriptions.columns, self.features, bounds, features)
        return SparseRows(bounds, features[: bounds[-1]], n_features)

    def renumbered(self, new_numbers: Ints) -> "Column":
        """With its features renumbered or (at -1) dropped, and nothing that only those needed."""
        features = np.append(new_numbers, np.int32(-1))[self.features]
        attributes = np.union1d(0, np.flatnonzero((features >= 0).any(axis=1)))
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
            yield number, f"{offset:+}:{self.names[attribute]}" if offset else self.names[attribute]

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
    def _tables(self) -> list[dict[str, int]]:
        """The attribute numbers of each extractor. Two extractors may use the same name."""
        names = np.array(self.names, object)
        owned = [np.flatnonzero(self.owners[1:] == i) + 1 for i in range(len(self.extractors))]
        return [dict(zip(names[own].tolist(), own.tolist(), strict=True)) for own in owned]

    def _describe(self, tokens: Tokens, positions: Ints, lookups: Sequence[Lookup]) -> SparseRows:
        bounds: list[int] = [0]
        attributes: list[int] = []
        for descriptions in zip(*self._descriptions(tokens, positions), strict=True):
            for name, lookup, description in zip(self.extractors, lookups, descriptions):  # noqa: B905
                if type(description) is not list:
                    description = _listed(name, description)
                attributes += filter(None, map(lookup, description))
            bounds.append(len(attributes))
        return SparseRows(
            np.array(bounds, np.int64), np.array(attributes, np.int32), len(self.names)
        )

    def _descriptions(self, tokens: Tokens, positions: Ints) -> list[Iterable[Iterable[str]]]:
        extractors = self.extractors.values()
        of_words = [extractor for extractor in extractors if isinstance(extractor, WordExtractor)]
        if not of_words:
            return [extractor.describe_at(tokens, positions) for extractor in extractors]
        words = tokens.texts(tokens.words[positions])
        return [map(extractor.describe, words) for extractor in of_words]

    def _check_descriptions(self, tokens: Tokens, positions: Ints) -> None:
        samples = self._descriptions(tokens, positions)
        for name, descriptions in zip(self.extractors, samples, strict=True):
            for description in descriptions:
                _listed(name, description)


def _listed(extractor: str, description: object) -> list[str]:
    """Refuses a bare string, which would be read letter by letter."""
    if isinstance(description, Iterable) and not isinstance(description, str):
        names = list(description)
        wrong = [name for name in names if not isinstance(name, str)]
        if not wrong:
            # A set's order changes between runs, and the model would change with it.
            return sorted(names) if isinstance(description, set | frozenset) else names
        description = wrong[:1]
    raise SeqlabError(
        f"The extractor features.{extractor} gave {description!r}. "
        "Make it give a list of strings, which may be empty."
    )


def _offsets(extractors: dict[str, Extractor]) -> Ints:
    offsets = {offset for extractor in extractors.values() for offset in extractor.window}
    return np.array(sorted(offsets), np.int64)


def _occurrences(numbers: Ints, count: int) -> Ints:
    """For each number below `count`, a position at which it stands."""
    positions = np.zeros(count, np.int64)
    positions[numbers] = np.arange(len(numbers))
    return positions
