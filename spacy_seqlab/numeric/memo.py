"""Remembering what was worked out for each word, in bounded memory."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

Value = TypeVar("Value")

_MOST_KEPT = 50_000


class Memo(Generic[Value]):
    """Values by key. When it is full it starts afresh. Threads can share it."""

    def __init__(self) -> None:
        self._kept: dict[int, Value] = {}

    def values(
        self, keys: Sequence[int], work_out: Callable[[list[int]], Iterable[Value]]
    ) -> list[Value]:
        """Those of distinct `keys`. `work_out` is given the places of the ones that are new."""
        if len(self._kept) > _MOST_KEPT:
            self._kept = {}
        kept = self._kept
        if new := [place for place, key in enumerate(keys) if key not in kept]:
            kept.update(zip(map(keys.__getitem__, new), work_out(new), strict=True))
        return list(map(kept.__getitem__, keys))
