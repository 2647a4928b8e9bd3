"""The file format of saved models: a header, then compressed MessagePack. Never pickle.

Kernels do not check bounds, so whatever is loaded goes through `checked_array`.
"""

import hashlib
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from numpy.typing import DTypeLike, NDArray

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.memory import memory_for, require_room

State = dict[str, Any]

# Format 2 may hold an array as `_planes`. Format 1 never does, and is otherwise the same.
FORMAT_VERSION = 2
MAX_UNPACKED_BYTES = 2**31 - 1

CRFSUITE_MAGIC = b"lCRF"

_MAGIC = b"SEQLAB"
_HEADER = struct.Struct("<6sH32s")  # magic, format version, SHA-256 of the rest
# A larger model is measured before it is unpacked.
_SMALL_BYTES = 2**27
_PIECE_BYTES = 2**14  # zlib unpacks this to 17 MB at most
_PLANES, _FEWEST_FOR_PLANES = "(planes)", 256
_BYTES_WORTH_SQUEEZING = 2**23  # more would take over a second
_CURE = "Train a model with fewer labels or features"


@memory_for("Saving the model", _CURE)
def pack(state: State, compress: bool = True) -> bytes:
    message = srsly.msgpack_dumps(_each_leaf(state, _planes) if compress else state)
    require(
        len(message) <= MAX_UNPACKED_BYTES or not compress,
        f"The model takes {len(message) / 2**30:.1f} GB, and one over 2 GB could not be loaded "
        f"again. {_CURE}.",
    )
    level = (6 if len(message) < _BYTES_WORTH_SQUEEZING else 1) if compress else 0
    body = zlib.compress(message, level)
    return _HEADER.pack(_MAGIC, FORMAT_VERSION, hashlib.sha256(body).digest()) + body


def read_model(path: str | Path) -> bytes:
    """The bytes of a file, for `unpacked`."""
    with memory_for(f"{path}: reading the model", _CURE):
        require_room(Path(path).stat().st_size)
        return Path(path).read_bytes()


@contextmanager
def unpacked(data: bytes, source: str) -> Iterator[State]:
    """The state in `data`. A fault met while the block reads it is blamed on `source`."""
    with blamed_on(source):
        yield _unpack(data)


@contextmanager
def blamed_on(source: str) -> Iterator[None]:
    """For loading a model from `source`."""
    try:
        with memory_for("loading the model", _CURE):
            yield
    except SeqlabError as error:
        raise SeqlabError(f"{source}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, zlib.error) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise SeqlabError(
            f"{source}: the saved model is damaged ({cause}). "
            "Restore it from a copy, or train it again."
        ) from error


def _unpack(data: bytes) -> State:
    if data.startswith(CRFSUITE_MAGIC):
        raise SeqlabError("this is a CRFsuite model. Open it with spacy_seqlab.CRF.from_disk.")
    check(len(data) >= _HEADER.size, "it is cut short")
    magic, version, digest = _HEADER.unpack_from(data)
    check(magic == _MAGIC and version > 0, "it does not start like a spacy-seqlab model")
    if version > FORMAT_VERSION:
        raise SeqlabError(
            f"the model has format {version}, which is newer than this spacy-seqlab reads "
            f"(up to {FORMAT_VERSION}). Upgrade spacy-seqlab."
        )
    body = memoryview(data)[_HEADER.size :]
    check(hashlib.sha256(body).digest() == digest, "it was cut short or altered")
    state = srsly.msgpack_loads(_inflated(body))
    return state if version == 1 else _each_leaf(state, _from_planes)


def _each_leaf(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict) and not isinstance(value.get(_PLANES), bytes):
        return {key: _each_leaf(item, change) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [_each_leaf(item, change) for item in value]
    return change(value)


def _planes(value: Any) -> Any:
    """Each number's first byte, then each one's second. Like bytes compress far better together."""
    if not isinstance(value, np.ndarray) or value.size < _FEWEST_FOR_PLANES or value.itemsize == 1:
        return value
    planes = value.ravel().view(np.uint8).reshape(-1, value.itemsize).T
    return {_PLANES: planes.tobytes(), "dtype": value.dtype.str, "shape": value.shape}


def _from_planes(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    dtype = np.dtype(value["dtype"])
    check(dtype.kind in "iuf", "an array is not of numbers")
    planes = np.frombuffer(value[_PLANES], np.uint8).reshape(dtype.itemsize, -1)
    return np.stack(list(planes), axis=1).view(dtype).reshape(value["shape"])


def _inflated(body: memoryview) -> bytes:
    inflater, most = zlib.decompressobj(), max(MAX_UNPACKED_BYTES, len(body))
    pieces, size = [], 0
    for start in range(0, len(body), _PIECE_BYTES):
        pieces.append(inflater.decompress(body[start : start + _PIECE_BYTES]))
        size += len(pieces[-1])
        require(size <= most, f"the model unpacks to more than the limit of 2 GB. {_CURE}.")
        if size > _SMALL_BYTES:
            pieces.clear()
        if inflater.eof:
            break
    check(inflater.eof, "it is cut short")
    require_room(2 * size)  # the message, and the arrays that are read from it
    return b"".join(pieces) or zlib.decompress(body, bufsize=size)


def check(condition: object, fault: str) -> None:
    """Inside `unpacked`, refuse the model as damaged unless `condition` holds."""
    if not condition:
        raise ValueError(fault)


def checked_array(
    state: State,
    name: str,
    dtype: DTypeLike,
    shape: tuple[int | None, ...] = (None,),
    within: tuple[float, float] | None = None,
) -> NDArray[Any]:
    """A copy of a saved array. One that is not as described is refused as damaged.

    Args:
        state: What was saved.
        name: The array's key in `state`.
        dtype: Its type.
        shape: Its shape, with `None` for any size.
        within: Its values lie in `[low, high)`. By default they are finite.
    """
    array = state[name]
    check(isinstance(array, np.ndarray) and array.dtype == dtype, f"{name} has the wrong type")
    check(
        array.ndim == len(shape)
        and all(wanted in (None, size) for wanted, size in zip(shape, array.shape, strict=True)),
        f"{name} has the wrong shape",
    )
    valid = np.isfinite(array) if within is None else (array >= within[0]) & (array < within[1])
    check(valid.all(), f"{name} has a value out of range")
    return array.copy()


def checked_bounds(state: State, name: str, count: int, total: int) -> Ints:
    """Saved bounds that cut `total` items into `count` runs."""
    bounds = checked_array(state, name, np.int64, (count + 1,), within=(0, total + 1))
    ordered = bounds[0] == 0 and bounds[-1] == total and (np.diff(bounds) >= 0).all()
    check(ordered, f"{name} is out of order")
    return bounds


def checked_strings(state: State, name: str) -> list[str]:
    strings = state[name]
    check(isinstance(strings, list) and set(map(type, strings)) <= {str}, f"{name} is not text")
    return strings
