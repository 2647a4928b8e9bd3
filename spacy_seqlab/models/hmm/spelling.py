"""The clues to a word's label that its spelling holds, as hashes computed in one kernel.

Saved models hold these hashes, so a change to them needs a new format version.
"""

import numpy as np

from spacy_seqlab.numeric.arrays import Ints, Keys, bounds_of
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, slot_of
from spacy_seqlab.numeric.jit import in_place_kernel

_LONGEST_SUFFIX, _LONGEST_PREFIX, _OTHER_CLUES = 5, 3, 10
N_CLUES = _LONGEST_SUFFIX + _LONGEST_PREFIX + _OTHER_CLUES

_PRIME = np.uint64(0xD6E8FEB86659FD93)
_CAPITAL, _LETTER, _DIGIT = map(ord, "Xxd")
_LONGEST_SHAPE = 6
_LONGEST_PART = 24


class Spelling:
    """Describes words by their own letters, and by the labels of their relatives in a vocabulary:
    the same word in another case, and the longest known words that they start and end with.
    """

    def __init__(self, vocabulary: list[str], frequency_order: Ints, usual_labels: Ints) -> None:
        """`usual_labels` is `[word, 2]`: each word's two commonest labels."""
        self.usual_labels = usual_labels
        self.vocabulary_text = _code_points(vocabulary)
        hashes = np.empty(len(vocabulary), np.uint64)
        _hash_lower_case(*self.vocabulary_text, hashes)
        families, distinct = number_keys(hashes[frequency_order])
        self.families = KeyIndex(distinct)
        # The two commonest words of each family, so that a word need not be its own relative.
        self.members = np.full((len(distinct), 2), -1, np.int32)
        leads = np.diff(np.maximum.accumulate(families), prepend=-1) > 0
        self.members[:, 0] = frequency_order[leads]
        others, firsts = np.unique(families[~leads], return_index=True)
        self.members[others, 1] = frequency_order[~leads][firsts]

    def of_new(self, words: list[str]) -> Keys:
        """`[word, clue]` for words that are not in the vocabulary."""
        return self._clues(*_code_points(words), np.arange(len(words)), False)

    def of_known(self, numbers: Ints) -> Keys:
        """The clues that these words of the vocabulary would have if they were new."""
        return self._clues(*self.vocabulary_text, numbers, True)

    def _clues(self, text: Ints, bounds: Ints, words: Ints, known: bool) -> Keys:
        clues = np.empty((len(words), N_CLUES), np.uint64)
        relatives = self.families.keys, self.families.slots, self.members, self.usual_labels
        _describe(text, bounds, words, known, *relatives, clues)
        return clues


def fingerprints(words: list[str]) -> Keys:
    """A hash of each word. Looking these up is twice as fast as a dict of the words."""
    hashes = np.empty(len(words), np.uint64)
    # Finding the separators is much faster than asking each word for its length.
    text = _as_array("\0".join(words))
    if not _fingerprint(text, 0, hashes):
        # Some word holds the separator, so take one that is no character.
        text = np.insert(_as_array("".join(words)), bounds_of(words)[1:-1], -1)
        text.flags.writeable = False  # or the kernel is compiled a second time
        _fingerprint(text, -1, hashes)
    return hashes


def _code_points(words: list[str]) -> tuple[Ints, Ints]:
    """All the words, then all of them again in lower case; and the bounds of the first half."""
    # Only İ changes its length in lower case, and only Σ depends on its neighbours.
    text = "".join(words).replace("ς", "σ")
    return _as_array(text + text.replace("İ", "i").lower().replace("ς", "σ")), bounds_of(words)


def _as_array(text: str) -> Ints:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4")


@in_place_kernel
def _fingerprint(text: Ints, separator: int, hashes: Keys) -> bool:
    """False if `text` has too many separators. Word ends are unpredictable, so take no branch."""
    word, hashed = 0, _PRIME
    for position in range(len(text)):
        hashes[word] = hashed
        ended = text[position] == separator
        word += ended
        if word == len(hashes):
            return False
        hashed = (hashed ^ np.uint64(text[position])) * _PRIME
        hashed = _PRIME if ended else hashed ^ (hashed >> np.uint64(29))
    if len(hashes):
        hashes[word] = hashed
    return True


@in_place_kernel
def _then(hashed: np.uint64, value: int | np.int64) -> np.uint64:
    return hashed * _PRIME + np.uint64(value + 1)


@in_place_kernel
def _hash_lower_case(text: Ints, bounds: Ints, hashes: Keys) -> None:
    lower = len(text) // 2
    for word in range(len(hashes)):
        hashed = np.uint64(0)
        for position in range(lower + bounds[word], lower + bounds[word + 1]):
            hashed = _then(hashed, np.int64(text[position]))
        hashes[word] = hashed


@in_place_kernel
def _kind(character: np.int64, lower_case: np.int64) -> int | np.int64:
    """Capital, letter or digit; a punctuation mark itself; or else roughly the script."""
    if character != lower_case:
        return _CAPITAL
    if 0x61 <= character <= 0x7A or 0xDF <= character < 0x2000:
        return _LETTER if character < 0x530 else character | 0x7F
    if 0x30 <= character <= 0x39 or 0xFF10 <= character <= 0xFF19:
        return _DIGIT
    if character < 0x3040:
        return character
    if character < 0x3400:
        return 0x3040 if character < 0x30A0 else 0x30A0  # hiragana, katakana
    return 0x3400 if character < 0xA000 else 0xA000 if character < 0xD800 else character | 0xFFF


@in_place_kernel
def _describe(
    text: Ints,
    bounds: Ints,
    words: Ints,
    known: bool,
    families: Keys,
    slots: Ints,
    members: Ints,
    usual_labels: Ints,
    clues: Keys,
) -> None:
    lower, zero = len(text) // 2, np.uint64(0)
    for row in range(len(words)):
        word = words[row]
        begin, length = bounds[word], bounds[word + 1] - bounds[word]
        for clue in range(N_CLUES):
            clues[row, clue] = zero

        prefix, shape, shape_length, previous, capitals = zero, zero, 0, -1, 0
        stem_label, stem_length, digits, hyphens = -1, 0, 0, 0
        for i in range(length):
            character = np.int64(text[lower + begin + i])
            kind = int(_kind(np.int64(text[begin + i]), character))
            if kind != previous and shape_length < _LONGEST_SHAPE:
                shape, shape_length = _then(shape, kind), shape_length + 1
            previous = kind
            capitals += kind == _CAPITAL
            digits |= kind == _DIGIT
            hyphens |= character == 0x2D
            prefix = _then(prefix, character)
            if i < _LONGEST_PREFIX:
                clues[row, _LONGEST_SUFFIX + i] = prefix
            if i < length - 1 and i < _LONGEST_PART and (i >= 2 or character >= 0x3400):
                family = slots[slot_of(families, slots, prefix)] - 1
                if family >= 0:
                    stem_label, stem_length = usual_labels[members[family, 0], 0], i + 1
        case = 0
        if capitals:
            case = 1 if capitals == length else 2 if text[begin] != text[lower + begin] else 3

        suffix, power, ending, tail_label = zero, np.uint64(1), zero, -1
        for i in range(length if length < _LONGEST_PART else _LONGEST_PART):
            character = np.int64(text[lower + begin + length - 1 - i])
            suffix += power * np.uint64(character + 1)
            power *= _PRIME
            if i < _LONGEST_SUFFIX:
                clues[row, i] = suffix
            if i < length - stem_length and i < 3:
                ending = suffix
            if i < length - 1 and (i >= 3 or character >= 0x3400):
                family = slots[slot_of(families, slots, suffix)] - 1
                if family >= 0:
                    tail_label = usual_labels[members[family, 0], 0]

        usual, second = -1, -1
        family = slots[slot_of(families, slots, prefix)] - 1
        if family >= 0:
            relative = members[family, 1 if known and members[family, 0] == word else 0]
            if relative >= 0:
                usual, second = usual_labels[relative, 0], usual_labels[relative, 1]

        other = _LONGEST_SUFFIX + _LONGEST_PREFIX
        clues[row, other] = shape
        clues[row, other + 1] = _then(np.uint64(case), digits * 2 + hyphens)
        clues[row, other + 2] = _then(clues[row, 0], case)
        clues[row, other + 3] = _then(clues[row, 1], case)
        clues[row, other + 4] = _then(shape, length if length < 10 else 10)
        clues[row, other + 5] = _then(np.uint64(case), np.int64(usual))
        clues[row, other + 6] = _then(np.uint64(usual + 1), np.int64(second))
        clues[row, other + 7] = _then(ending, np.int64(stem_label))
        clues[row, other + 8] = _then(np.uint64(case), np.int64(tail_label))
        # The last clue is the same for all words. Each column's hashes are made its own.
        for clue in range(N_CLUES):
            clues[row, clue] = _then(clues[row, clue], clue)
