"""Scoring feature dicts and lists with no Python step for each feature.

`marshal` copies a sequence to bytes several times as fast as Python could visit its features. A
kernel then reads the bytes, and finds each feature by the hash of its name, which is never built.
It reads only the built-in types, by the rules of `dicts.py`, and leaves all else to that module.
"""

import marshal
from collections.abc import Sequence
from typing import Any

import numpy as np

from spacy_seqlab.features.encoding.feature_index import NO_PREFIX, FeatureIndex, sum_weights
from spacy_seqlab.features.encoding.names import continued_hash
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.jit import in_place_kernel, kernel

LARGEST_VALUE = 1e18  # its square must fit single precision

# The last version that writes each object in full wherever it stands. An object is one of these
# codes and its contents. Text, a list and a tuple start with their length, and a dict has an end.
_VERSION = 2
_TEXT, _LIST, _TUPLE, _DICT, _DICT_END, _TRUE, _FALSE, _INT, _FLOAT = b"u[({0TFig"
_HEADER = 5  # a code and a 32-bit number
_DEEPEST = 16
_UNREAD = -1
_COLON = np.frombuffer(b":", np.uint8).copy()


def score_marshalled(
    tokens: Sequence[Any], index: FeatureIndex, weights: Floats, out: Floats
) -> bool:
    """Write a row of `out` for each token. False if there is anything that it does not read."""
    try:
        data = marshal.dumps(tokens, _VERSION)  # type: ignore[arg-type]
    except ValueError:
        return False
    return index.is_distinct and _score(data, index.keys, index.slots, weights, out)


@kernel
def _score(data: bytes, known: Keys, slots: Ints, weights: Floats, out: Floats) -> bool:
    most = len(data) // _HEADER  # every feature has a text of its own
    names, values = np.empty(most, np.uint64), np.empty(most, np.float32)
    bounds = np.empty(len(out) + 1, np.int64)
    if not _read_tokens(data, names, values, np.empty(_DEEPEST, np.uint64), bounds):
        return False
    sum_weights(names, values, bounds, known, slots, weights, out)
    return True


@in_place_kernel
def _read_tokens(data: bytes, names: Keys, values: Floats, prefixes: Keys, bounds: Ints) -> bool:
    """Fill in the hashed name and the value of each feature, and the bounds of the tokens."""
    if not _is_list(data, 0) or _integer(data, 1) != len(bounds) - 1:
        return False
    at, count = _HEADER, 0
    bounds[0] = 0
    for token in range(1, len(bounds)):
        if data[at] == _DICT:
            at, count = _read_dict(data, at, names, values, count, prefixes)
        else:
            at, count = _read_names(data, at, names, values, count, NO_PREFIX)
        if at == _UNREAD:
            return False
        bounds[token] = count
    return True


@in_place_kernel
def _read_dict(
    data: bytes, at: int, names: Keys, values: Floats, count: int, prefixes: Keys
) -> tuple[int, int]:
    """Add the features of the dict `at` this place. Gives the place after it, and the new count."""
    at, depth = at + 1, 0
    prefixes[0] = NO_PREFIX
    while depth >= 0 and at != _UNREAD:
        if data[at] == _DICT_END:
            at, depth = at + 1, depth - 1
            continue
        if data[at] != _TEXT:
            return _UNREAD, count
        at, key = _read_text(data, at, prefixes[depth])
        prefix = continued_hash(key, _COLON, 0, 1)
        if data[at] == _TEXT:
            at, names[count] = _read_text(data, at, prefix)
            values[count] = 1
            count += 1
        elif data[at] == _DICT and depth + 1 < len(prefixes):
            at, depth = at + 1, depth + 1
            prefixes[depth] = prefix
        elif _is_list(data, at):
            at, count = _read_names(data, at, names, values, count, prefix)
        else:
            at, values[count] = _read_number(data, at)
            names[count] = key
            count += 1
    return at, count


@in_place_kernel
def _read_names(
    data: bytes, at: int, names: Keys, values: Floats, count: int, prefix: np.uint64
) -> tuple[int, int]:
    """As `_read_dict`, for a list of names."""
    if not _is_list(data, at):
        return _UNREAD, count
    at, end = at + _HEADER, count + _integer(data, at + 1)
    for feature in range(count, end):
        if data[at] != _TEXT:
            return _UNREAD, count
        at, names[feature] = _read_text(data, at, prefix)
        values[feature] = 1
    return at, end


@in_place_kernel
def _read_text(data: bytes, at: int, prefix: np.uint64) -> tuple[int, np.uint64]:
    end = at + _HEADER + _integer(data, at + 1)
    return end, continued_hash(prefix, data, at + _HEADER, end)


@in_place_kernel
def _read_number(data: bytes, at: int) -> tuple[int, float]:
    if data[at] == _TRUE or data[at] == _FALSE:
        return at + 1, 1.0 if data[at] == _TRUE else 0.0
    if data[at] == _INT:
        return at + _HEADER, float(_integer(data, at + 1))
    if data[at] == _FLOAT:
        bits = _integer(data, at + 5) << 32 | _integer(data, at + 1) & 0xFFFFFFFF
        value: Any = np.int64(bits).view(np.float64)
        if abs(value) < LARGEST_VALUE:
            return at + 9, value
    return _UNREAD, 0.0


@in_place_kernel
def _is_list(data: bytes, at: int) -> bool:
    return data[at] == _LIST or data[at] == _TUPLE


@in_place_kernel
def _integer(data: bytes, at: int) -> int:
    """Signed, in 32 bits, with the lowest byte first."""
    return int(np.int32(data[at] | data[at + 1] << 8 | data[at + 2] << 16 | data[at + 3] << 24))
