"""A corpus in parts that stay where they are. Training sees it only through sums over them."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Part = TypeVar("Part", covariant=True)
Result = TypeVar("Result")


class Shards(ABC, Generic[Part]):
    """A corpus in parts, here or on workers, that training sums over.

    `work` may be pickled with all that it refers to, and may run more than once on a part.
    """

    @abstractmethod
    def map(self, work: Callable[[Part], Result]) -> "Shards[Result]":
        """What `work` makes of each part, kept beside it."""

    @abstractmethod
    def sum(self, work: Callable[[Part], Result]) -> Result:
        """What `work` makes of each part, `added` in an order that depends on the parts alone."""


@dataclass(frozen=True)
class Whole(Shards[Part]):
    """A corpus in one part, in this process."""

    part: Part

    def map(self, work: Callable[[Part], Result]) -> "Whole[Result]":
        return Whole(work(self.part))

    def sum(self, work: Callable[[Part], Result]) -> Result:
        return work(self.part)


def added(left: Any, right: Any) -> Any:
    """Tuples and counters add item by item, and other dicts and sets unite."""
    if isinstance(left, Counter):
        # Its own addition drops what counts zero.
        return Counter({key: left[key] + right[key] for key in [*left, *right]})
    if isinstance(left, tuple):
        items = map(added, left, right)
        return getattr(left, "_make", tuple)(items)
    return left | right if isinstance(left, dict | set) else left + right
