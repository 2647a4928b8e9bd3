"""A hash table that numbers 64-bit keys, for arrays of them at a time."""

import numpy as np

from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.jit import inlined, kernel

ABSENT = -1
_TAKEN = -2  # the key's home slot holds another
_USUAL_DISTINCT = 2**15


class KeyIndex:
    """Numbers distinct `keys` in the order given. Read-only, so threads can share it."""

    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        self.slots = empty_slots(len(keys))
        _number(keys, self.slots, np.empty(len(keys), np.int32), np.empty_like(keys))

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, keys: Keys) -> Ints:
        """The number of each key, or `ABSENT`."""
        numbers = np.empty(len(keys), np.int32)
        find_keys(self.keys, self.slots, keys, numbers)
        return numbers


def number_keys(keys: Keys) -> tuple[Ints, Keys]:
    """Each key's number, in order of first appearance, and the distinct keys."""
    numbers, distinct = np.empty(len(keys), np.int32), np.empty_like(keys)
    # Most keys of a text are repeats, and a table that stays in the cache is much the faster.
    room = min(len(keys), _USUAL_DISTINCT)
    while (count := _number(keys, empty_slots(room), numbers, distinct)) < 0:
        room *= 16
    return numbers, distinct[:count].copy()


def occurrences(numbers: Ints, count: int) -> Ints:
    """For each number below `count`, a position at which it stands."""
    positions = np.zeros(count, np.int64)
    positions[numbers] = np.arange(len(numbers))
    return positions


def empty_slots(n_keys: int) -> Ints:
    """A power of two, at most half full. A slot holds its key's number plus one, or 0."""
    return np.zeros(2 << n_keys.bit_length(), np.int32)


@inlined
def _home_slot(slots: Ints, key: np.uint64) -> int:
    return int(np.int64((key * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(32)) & (len(slots) - 1))


@inlined
def slot_of(known: Keys, slots: Ints, key: np.uint64) -> int:
    """The slot that holds `key`, or the free one where it would go."""
    slot = _home_slot(slots, key)
    while slots[slot] != 0 and known[slots[slot] - 1] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return int(slot)


@kernel
def find_keys(known: Keys, slots: Ints, keys: Keys, numbers: Ints) -> None:
    """The number of each key, or `ABSENT`.

    The first two loops have no branch to guess wrong, so their waits for memory overlap.
    """
    for position in range(len(keys)):
        numbers[position] = slots[_home_slot(slots, keys[position])] - 1
    for position in range(len(keys) if len(known) else 0):
        number = numbers[position]
        is_other = (known[max(number, 0)] != keys[position]) & (number >= 0)
        numbers[position] = _TAKEN if is_other else number
    for position in range(len(keys)):
        if numbers[position] == _TAKEN:
            numbers[position] = slots[slot_of(known, slots, keys[position])] - 1


@kernel
def _number(keys: Keys, slots: Ints, numbers: Ints, distinct: Keys) -> int:
    """The number of distinct keys, or -1 if they would fill more than half of the slots."""
    count = 0
    for position in range(len(keys)):
        slot = slot_of(distinct, slots, keys[position])
        if slots[slot] == 0:
            if 2 * count >= len(slots):
                return -1
            distinct[count] = keys[position]
            count += 1
            slots[slot] = count
        numbers[position] = slots[slot] - 1
    return count
