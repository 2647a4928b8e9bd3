"""Reading a model that CRFsuite saved.

The file is a header and five chunks, in little-endian numbers: the features with their weights, the
names of the labels, those of the attributes, and for each label and each attribute its features'
numbers. Every count and offset is checked against the file's size before it is used.
"""

import struct
from typing import Any, NamedTuple

import numpy as np

from spacy_seqlab.models.targets import MAX_LABELS
from spacy_seqlab.numeric.arrays import Ints, select_runs
from spacy_seqlab.storage import State, check

_HEADER = struct.Struct("<4sI4s9I")
_CHUNK = struct.Struct("<4sII")  # its name, its size and a count
_FEATURE = np.dtype([("kind", "<u4"), ("source", "<u4"), ("label", "<u4"), ("weight", "<f8")])
_STATE, _TRANSITION = 0, 1
# A chunk of names starts with its byte order, a list of their places, and 256 hash tables.
_NAMES, _BYTE_ORDER, _N_TABLES = struct.Struct("<4s5I"), 0x62445371, 256
_RECORD = struct.Struct("<II")  # a name's number, and its size with the zero that ends it


class _Header(NamedTuple):
    """What a model file starts with."""

    magic: bytes
    size: int
    kind: bytes
    version: int
    n_features: int  # CRFsuite leaves this at 0
    n_labels: int
    n_attributes: int
    features_at: int
    labels_at: int
    attributes_at: int
    label_lists_at: int
    attribute_lists_at: int


def read_crfsuite(data: bytes) -> State:
    """As `CRF.saved_contents`. A fault is raised as by `check`."""
    check(len(data) >= _HEADER.size, "it is cut short")
    header = _Header(*_HEADER.unpack_from(data))
    check((header.kind, header.version) == (b"FOMC", 100), "it is no first-order CRFsuite model")
    check(header.size <= len(data), "it is cut short")
    check(header.size == len(data), "it is longer than its header says")
    check(header.n_labels <= MAX_LABELS, f"it has more than {MAX_LABELS:,} labels")
    labels = _names(data, header.labels_at, header.n_labels, "labels")
    attributes = _names(data, header.attributes_at, header.n_attributes, "attributes")

    chunk, count = _chunk(data, header.features_at, b"FEAT", "features")
    fits = len(chunk) == _CHUNK.size + count * _FEATURE.itemsize
    check(fits and header.n_features in (0, count), "its count of features is wrong")
    features = np.frombuffer(chunk, _FEATURE, count, _CHUNK.size)
    check((features["kind"] <= _TRANSITION).all(), "a feature is of an unknown kind")
    check((features["label"] < len(labels)).all(), "a feature has an unknown label")
    check((abs(features["weight"]) < 1e30).all(), "a weight is out of range")
    pairs = _listed(data, header.label_lists_at, b"LFRF", len(labels), features, _TRANSITION)
    states = _listed(data, header.attribute_lists_at, b"AFRF", len(attributes), features, _STATE)

    transitions = np.zeros((len(labels) + 1,) * 2)
    transitions[pairs["source"], pairs["label"]] = pairs["weight"]
    weights = {
        "counts": np.bincount(states["source"], minlength=len(attributes)).astype(np.int16),
        "labels": states["label"].astype(np.int16),
        "values": states["weight"].astype(np.float32),
        "transitions": transitions,
    }
    learned = {"dicts": {"names": attributes}, "weights": weights, "curve": []}
    return {"labels": labels, "learned": learned}


def _chunk(data: bytes, start: int, name: bytes, what: str) -> tuple[memoryview, int]:
    check(_HEADER.size <= start <= len(data) - _CHUNK.size, f"its {what} lie outside the file")
    found, size, count = _CHUNK.unpack_from(data, start)
    check(found == name, f"its {what} are not where its header says")
    check(_CHUNK.size <= size <= len(data) - start, f"its {what} run past the end of the file")
    return memoryview(data)[start : start + size], count


def _numbers(chunk: memoryview, start: int, count: int, what: str) -> Ints:
    check(start + 4 * count <= len(chunk), f"a count or an offset of its {what} is wrong")
    return np.frombuffer(chunk, "<u4", count, start).astype(np.int64)


def _names(data: bytes, start: int, count: int, what: str) -> list[str]:
    chunk, _ = _chunk(data, start, b"CQDB", what)
    fault = f"a count or an offset of its {what} is wrong"
    tables, sizes = _numbers(chunk, _NAMES.size, 2 * _N_TABLES, what).reshape(-1, 2).T
    *_, byte_order, listed, places_at = _NAMES.unpack_from(chunk)
    # Each hash table is half full, of entries of eight bytes.
    in_tables = (tables + 8 * sizes <= len(chunk)).all() and sizes.sum() == 2 * count
    check(byte_order == _BYTE_ORDER and listed == count and in_tables, fault)
    names, room = [], len(chunk)
    for number, place in enumerate(_numbers(chunk, places_at, count, what).tolist()):
        first = place + _RECORD.size
        check(first <= len(chunk), fault)
        own, size = _RECORD.unpack_from(chunk, place)
        room -= size  # or names that overlap could fill the memory
        check(own == number and 0 < size <= len(chunk) - first and room >= 0, fault)
        name = bytes(chunk[first : first + size])
        check(name.find(0) == size - 1, fault)
        names.append(name[:-1].decode("utf-8", "backslashreplace"))
    check(len(set(names)) == count, f"two of its {what} have one name")
    return names


def _listed(data: bytes, start: int, name: bytes, count: int, features: Any, kind: int) -> Any:
    """The features of one kind, in the order of their sources, which must list them all."""
    what = "lists of features"
    fault = f"a count or an offset of its {what} is wrong"
    chunk, n_lists = _chunk(data, start, name, what)
    # Among the labels' lists, two more are never used.
    check(n_lists == count + 2 * (kind == _TRANSITION), fault)
    words = _numbers(chunk, 0, len(chunk) // 4, what)
    places, misaligned = np.divmod(_numbers(chunk, _CHUNK.size, count, what) - start, 4)
    check(((places >= 0) & (places < len(words)) & (misaligned == 0)).all(), fault)
    lengths = words[places]
    ends = places + 1 + lengths
    n_own = np.count_nonzero(features["kind"] == kind)
    check(lengths.sum() == n_own and (ends <= len(words)).all(), fault)
    edges = np.column_stack([places + 1, ends]).ravel()
    numbers = words[select_runs(edges, 2 * np.arange(count))[0]]
    check((numbers < len(features)).all(), fault)
    own, sources = features[numbers], np.repeat(np.arange(count), lengths)
    check((own["kind"] == kind).all() and (own["source"] == sources).all(), fault)
    check(len(np.unique(sources * MAX_LABELS + own["label"])) == n_own, "a feature is repeated")
    return own
