"""The greedy search for rules.

A rule mends the matching tokens whose gold label is its new one, and breaks those whose gold label
is its old one. So both are read from one table, which counts tokens by conditions and gold label.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from spacy_seqlab.models.brill.templates import (
    FIRST,
    LAST,
    N_CONDITIONS,
    TAG,
    VALUE,
    VIEW,
    reach_of,
)
from spacy_seqlab.models.brill.text import PaddedText, occurs
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import slot_of
from spacy_seqlab.numeric.jit import in_place_kernel, inlined

# A candidate rule is a row of these: its two entries in the table, then what it says.
_MENDS, _BREAKS, _TEMPLATE, _NEW_LABEL, _VALUES = range(5)
_ENTRIES, _CANDIDATES = range(2)
_AT_ONCE = 1 << 16  # pairs of a token and a reading
_PRIME = np.uint64(0xD6E8FEB86659FD93)


def best_rules(
    text: PaddedText, gold: Ints, templates: Ints, min_gain: int
) -> Iterator[tuple[Ints, int]]:
    """The rule that leaves the fewest errors, again and again. Each is applied to `text`.

    `gold` is negative where a token's label is unknown.
    """
    wanted = np.full(text.views.shape[1], -1, np.int32)
    wanted[text.places] = gold
    gains, reach = RuleGains(templates, text.views, wanted), reach_of(templates)
    while rule := gains.best(min_gain):
        conditions, new_label = rule
        changed = text.matches(conditions)
        # Only the tokens that can see a changed label need counting again.
        near = np.unique(changed[:, None] + np.arange(-reach, reach + 1))
        gains.add(near, -1)
        text.views[TAG, changed] = new_label
        gains.add(near, 1)
        yield rule


class RuleGains:
    """The gain of every rule that would mend an error, kept up to date as labels change."""

    def __init__(self, templates: Ints, views: Ints, gold: Ints) -> None:
        """`gold` has a label for each place of `views`, negative where there is none."""
        self.templates, self.views, self.gold = templates, views, gold
        # A template with ranges is read once for each choice of offsets.
        readings = [
            (number, *offsets)
            for number, conditions in enumerate(templates)
            for offsets in product(*(range(row[FIRST], row[LAST] + 1) for row in conditions))
        ]
        self._readings = np.array(readings, np.int32)
        self._sizes: Ints = np.zeros(2, np.int64)
        self._keys: Keys = np.zeros(0, np.uint64)
        self._counts: Ints = np.zeros(0, np.int32)
        self._slots: Ints = np.zeros(0, np.int32)
        self._candidates: Ints = np.zeros((0, _VALUES + N_CONDITIONS), np.int32)
        self.add(np.arange(len(gold)), 1)

    def add(self, places: Ints, amount: int) -> None:
        """Count the tokens at `places` as they are now, or with -1 take them out."""
        places = places[self.gold[places] >= 0]
        templates, readings = self.templates, self._readings
        step = max(_AT_ONCE // len(readings), 1)
        values: Ints = np.empty(N_CONDITIONS, np.int32)
        for start in range(0, len(places), step):
            some = places[start : start + step]
            self._make_room(len(some) * len(readings))
            table = self._keys, self._slots, self._counts, self._candidates, self._sizes
            _add(some, amount, self.views, self.gold, templates, readings, *table, values)

    def best(self, min_gain: int) -> tuple[Ints, int] | None:
        """The conditions and new label of the best rule. A tie goes to the earlier template."""
        candidates = self._candidates[: self._sizes[_CANDIDATES]]
        best = _best(candidates, self._counts, min(min_gain, len(self.gold) + 1))
        if best < 0:
            return None
        conditions = self.templates[candidates[best, _TEMPLATE]].copy()
        conditions[:, VALUE] = candidates[best, _VALUES:]
        return conditions, int(candidates[best, _NEW_LABEL])

    def _make_room(self, n_readings: int) -> None:
        n_entries, n_candidates = self._sizes.tolist()
        if n_candidates + n_readings > len(self._candidates):
            self._candidates = _lengthened(self._candidates, 2 * (n_candidates + n_readings))
        if n_entries + 2 * n_readings > len(self._keys):
            room = 1 << (n_entries + 2 * n_readings).bit_length()
            self._keys, self._counts = (_lengthened(a, room) for a in (self._keys, self._counts))
            self._slots = np.zeros(2 * room, np.int32)
            _rehash(self._keys[:n_entries], self._slots)


def _lengthened(array: np.ndarray, length: int) -> np.ndarray:
    longer = np.zeros((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer


@in_place_kernel
def _rehash(keys: Keys, slots: Ints) -> None:
    for entry in range(len(keys)):
        slots[slot_of(keys, slots, keys[entry])] = entry + 1


@inlined
def _then(hashed: np.uint64, value: int) -> np.uint64:
    mixed = (hashed ^ np.uint64(value + 3)) * _PRIME
    return mixed ^ (mixed >> np.uint64(29))


@in_place_kernel
def _entry(keys: Keys, slots: Ints, sizes: Ints, key: np.uint64) -> int:
    slot = slot_of(keys, slots, key)
    if slots[slot] == 0:
        keys[sizes[_ENTRIES]] = key
        sizes[_ENTRIES] += 1
        slots[slot] = sizes[_ENTRIES]
    return slots[slot] - 1


@in_place_kernel
def _add(
    places: Ints,
    amount: int,
    views: Ints,
    gold: Ints,
    templates: Ints,
    readings: Ints,
    keys: Keys,
    slots: Ints,
    counts: Ints,
    candidates: Ints,
    sizes: Ints,
    values: Ints,
) -> None:
    for reading in range(len(readings)):
        template = readings[reading, 0]
        for token in range(len(places)):
            place, hashed, repeated = places[token], _then(_PRIME, template), False
            for part in range(N_CONDITIONS):
                view, at = templates[template, part, VIEW], place + readings[reading, 1 + part]
                values[part] = views[view, at]
                # A value that a range holds twice counts once.
                start = place + templates[template, part, FIRST]
                repeated |= occurs(views, view, start, at, values[part])
                hashed = _then(hashed, values[part])
            if repeated:
                continue
            n_entries = sizes[_ENTRIES]
            entry = _entry(keys, slots, sizes, _then(hashed, gold[place]))
            counts[entry] += amount
            if entry == n_entries and gold[place] != views[TAG, place]:
                row = sizes[_CANDIDATES]
                sizes[_CANDIDATES] += 1
                broken = _entry(keys, slots, sizes, _then(hashed, views[TAG, place]))
                candidates[row, _MENDS], candidates[row, _BREAKS] = entry, broken
                candidates[row, _TEMPLATE], candidates[row, _NEW_LABEL] = template, gold[place]
                for part in range(N_CONDITIONS):
                    candidates[row, _VALUES + part] = values[part]


@in_place_kernel
def _best(candidates: Ints, counts: Ints, min_gain: int) -> int:
    best, most = -1, min_gain
    for row in range(len(candidates)):
        mends = counts[candidates[row, _MENDS]]
        if mends < most:
            continue
        gain = mends - counts[candidates[row, _BREAKS]]
        if gain == most and best >= 0:
            field, last = _TEMPLATE, candidates.shape[1] - 1
            while field < last and candidates[row, field] == candidates[best, field]:
                field += 1
            if candidates[row, field] < candidates[best, field]:
                best = row
        elif gain >= most:
            best, most = row, gain
    return best
