"""Finding attributes by their names, in one kernel, without making a string for each name."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from spacy_seqlab.features.extractor import Cut, Slots
from spacy_seqlab.numeric.arrays import Ints, Keys, code_points
from spacy_seqlab.numeric.hash_table import KeyIndex, slot_of
from spacy_seqlab.numeric.jit import in_place_kernel, inlined

_PRIME = np.uint64(0xD6E8FEB86659FD93)


class NameIndex:
    """Attribute `i` is `names[i]` of extractor `owners[i]`, which has `cuts[owners[i]]`."""

    def __init__(self, names: Sequence[str], owners: Ints, cuts: Sequence[Sequence[Cut]]) -> None:
        self.cuts = cuts
        self.index = KeyIndex(_hashes(names, owners))
        self._plans: dict[tuple[int, ...], tuple[Ints, Keys]] = {}

    def find(self, descriptions: Sequence[Slots], n_keys: int) -> Ints:
        """The attributes that each extractor's slots name, by cut and key, or -1."""
        shape = tuple(map(len, descriptions))
        if shape not in self._plans:
            self._plans[shape] = self._plan(shape)
        text = code_points(list(chain.from_iterable(chain.from_iterable(descriptions))))
        places, labels = self._plans[shape]
        attributes = np.empty((len(places), n_keys), np.int32)
        _find(*text, places, labels, self.index.keys, self.index.slots, attributes)
        return attributes

    def _plan(self, shape: tuple[int, ...]) -> tuple[Ints, Keys]:
        """For each name of each slot: the slot, the length and the start, and the label's hash."""
        slot_owners = np.repeat(np.arange(len(shape), dtype=np.int32), shape)
        cuts = [
            (slot, cut, start)
            for slot, owner in enumerate(slot_owners.tolist())
            for cut in self.cuts[owner]
            for start in range(cut.starts or 1)
        ]
        rows = [(slot, cut.length, start) for slot, cut, start in cuts]
        places = np.array(rows, np.int64).reshape(-1, 3)
        labels = [cut.label for _, cut, _ in cuts]
        return places, _hashes(labels, slot_owners[places[:, 0]])


@inlined
def continued_hash(hashed: np.uint64, text: Any, start: int, end: int) -> np.uint64:
    """The hash of what gave `hashed`, followed by these characters or bytes."""
    for position in range(np.uint64(start), np.uint64(end)):
        hashed = (hashed ^ np.uint64(text[position])) * _PRIME
        hashed ^= hashed >> np.uint64(29)
    return hashed


def _hashes(names: Sequence[str], owners: Ints) -> Keys:
    hashes = np.empty(len(owners), np.uint64)
    _hash(*code_points(names), owners, hashes)
    return hashes


@in_place_kernel
def _hash(text: Ints, bounds: Ints, owners: Ints, hashes: Keys) -> None:
    for name in range(len(owners)):
        seed = np.uint64(owners[name] + 1) * _PRIME
        hashes[name] = continued_hash(seed, text, bounds[name], bounds[name + 1])


@in_place_kernel
def _find(
    text: Ints, bounds: Ints, places: Ints, labels: Keys, known: Keys, slots: Ints, attributes: Ints
) -> None:
    n_keys = attributes.shape[1]
    for cut in range(len(places)):
        first, length, skip = places[cut, 0] * n_keys, places[cut, 1], places[cut, 2]
        for key in range(n_keys):
            start, end = bounds[first + key] + skip, bounds[first + key + 1]
            attribute = -1
            if end - start >= max(1, abs(length)):
                end = start + length if length > 0 else end
                start = end + length if length < 0 else start
                name = continued_hash(labels[cut], text, start, end)
                attribute = slots[slot_of(known, slots, name)] - 1
                for earlier in range(cut - skip, cut if attribute >= 0 else 0):
                    attribute = -1 if attributes[earlier, key] == attribute else attribute
            attributes[cut, key] = attribute
