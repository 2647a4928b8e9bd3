"""Features that the user spells out for each token, as sklearn-crfsuite takes them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.features.encoding.feature_index import FeatureIndex
from spacy_seqlab.features.encoding.marshalled import LARGEST_VALUE, score_marshalled
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.features.encoding.templates import TemplatedSequence, score_templated
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_of
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.numeric.sparse_rows import SparseRows
from spacy_seqlab.storage import State, checked_strings

_TOKENS_AT_ONCE = 256  # so that their bytes stay in the processor's cache


class DictEncoder:
    """Numbers features by name. A token is a dict, or a list of names."""

    def __init__(self, names: list[str]) -> None:
        self.names = names

    def __len__(self) -> int:
        return len(self.names)

    @classmethod
    def fit(cls, X: Sequence[Any]) -> tuple["DictEncoder", FeatureMatrix]:
        numbers: dict[str, int] = defaultdict(count().__next__)
        matrix = _encode(X, numbers.__getitem__, numbers.__len__)
        return cls(list(numbers)), matrix

    def matrix(self, X: Sequence[Any]) -> FeatureMatrix:
        return _encode(X, self._numbers.get, self.__len__)

    def scores(self, X: Sequence[Any], weights: Floats) -> Floats:
        """From a row of weights a feature to a row of scores a token."""
        out = aligned_rows(sum(map(len, X)), weights.shape[1], weights.dtype)
        if all(isinstance(sequence, TemplatedSequence) for sequence in X):
            is_read = score_templated(X, self.index, weights, out)
        else:
            tokens = list(chain.from_iterable(X))
            parts = (slice(at, at + _TOKENS_AT_ONCE) for at in range(0, len(out), _TOKENS_AT_ONCE))
            is_read = all(score_marshalled(tokens[p], self.index, weights, out[p]) for p in parts)
        return out if is_read else self.matrix(X).scores(weights, out=out)

    def keep_features(self, features: Ints) -> "DictEncoder":
        return DictEncoder([self.names[feature] for feature in features.tolist()])

    def state(self) -> State:
        return {"names": self.names}

    @classmethod
    def restore(cls, state: State) -> "DictEncoder":
        return cls(checked_strings(state, "names"))

    @cached_property
    def index(self) -> FeatureIndex:
        return FeatureIndex(self.names)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}


def _encode(
    X: Sequence[Any], number_of: Callable[[str], int | None], n_features: Callable[[], int]
) -> FeatureMatrix:
    tokens = list(chain.from_iterable(X))
    try:
        try:
            token_keys, items = _number_items(tokens)
        except TypeError:
            # Not all plain dicts of hashable values, so each token is flattened to one first.
            token_keys, items = _number_items(list(map(flattened, tokens)))
        bounds, columns, values = [0], [], []
        for key, value in items:
            for name, amount in _features(key, value):
                if (number := number_of(name)) is not None:
                    columns.append(number)
                    values.append(amount)
            bounds.append(len(columns))
    except SeqlabError:
        _refuse_first_bad_token(X)
        raise
    key_features = SparseRows(
        np.array(bounds, np.int64),
        np.array(columns, np.int32),
        n_features(),
        np.array(values, np.float32),
    )
    return FeatureMatrix(token_keys, key_features, bounds_of(X))


def _number_items(tokens: list[Any]) -> tuple[SparseRows, list[tuple[Any, Any]]]:
    """Each distinct `(key, value)` is a key of the matrix. The loop over all of them stays in C."""
    numbers: dict[tuple[Any, Any], int] = defaultdict(count().__next__)
    items = chain.from_iterable(map(dict.items, tokens))
    columns = np.fromiter(map(numbers.__getitem__, items), np.int32)
    return SparseRows(bounds_of(tokens), columns, len(numbers)), list(numbers)


def flattened(token: Any) -> dict[str, float]:
    if isinstance(token, Mapping):
        items = list(token.items())
    elif isinstance(token, list | tuple | set | frozenset | np.ndarray):
        items = [(name, 1.0) for name in _in_order(token)]
    else:
        raise SeqlabError(
            f"the token is {token!r}. Give a dict of features, such as {{'word': {token!r}}}, "
            "or a list of feature names."
        )
    flat: dict[str, float] = defaultdict(float)
    for key, value in items:
        for name, amount in _features(key, value):
            flat[name] += amount
    return flat


def _features(key: Any, value: Any) -> Iterator[tuple[str, float]]:
    name = _text(key)
    if isinstance(value, str | bytes):
        yield f"{name}:{_text(value)}", 1.0
    elif isinstance(value, Mapping):
        for inner_key, inner_value in value.items():
            yield from _features(f"{name}:{_text(inner_key)}", inner_value)
    elif isinstance(value, list | tuple | set | frozenset):
        for item in _in_order(value):
            yield f"{name}:{_text(item)}", 1.0
    else:
        try:
            amount = float(value)
        except (TypeError, ValueError, OverflowError):
            amount = math.nan
        if not abs(amount) < LARGEST_VALUE:
            raise SeqlabError(
                f"the feature {name!r} has the value {value!r}. Give a string, a bool, a number "
                f"below {LARGEST_VALUE:g}, a list of strings or a dict, or leave the feature out."
            )
        yield name, amount


def _in_order(names: Any) -> Any:
    """A set's order changes between runs, and the model would change with it."""
    return sorted(map(_text, names)) if isinstance(names, set | frozenset) else names


def _text(name: Any) -> str:
    if isinstance(name, bytes):
        return name.decode("utf-8", "backslashreplace")
    if not isinstance(name, str):
        raise SeqlabError(
            f"{name!r} is used as a feature's name, and is not a string. "
            "Convert it with str(), or give numbers as a dict of names and values."
        )
    return name


def _refuse_first_bad_token(X: Sequence[Any]) -> None:
    for sequence, tokens in enumerate(X):
        for position, token in enumerate(tokens):
            try:
                flattened(token)
            except SeqlabError as error:
                raise SeqlabError(f"X[{sequence}][{position}]: {error}") from None
