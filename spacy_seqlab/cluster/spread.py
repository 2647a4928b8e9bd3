"""Shards on the workers of a Dask cluster.

Every shard is the result of a task, and nothing is scattered, so Dask itself makes again whatever
a lost worker held.
"""

import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from distributed.protocol.pickle import dumps

from spacy_seqlab.cluster.connection import finished
from spacy_seqlab.cluster.shards import Part, Result, Shards, added
from spacy_seqlab.numeric.threads import one_thread


@dataclass(frozen=True)
class Spread(Shards[Part]):
    """A corpus whose parts stay on the workers of a Dask cluster."""

    client: Any
    parts: Sequence[Any]  # futures
    sizes: Sequence[int]  # in any unit, to share the work out by

    @classmethod
    def of(cls, client: Any, parts: Iterable[tuple[Part, int]]) -> "Spread[Part]":
        """From each part and its size. The scheduler keeps a copy of the parts."""
        sent, sizes = zip(*((_sent(client, part), size) for part, size in parts), strict=True)
        return cls(client, sent, sizes)

    def map(self, work: Callable[[Part], Result]) -> "Spread[Result]":
        made = [future for future, _ in self._start(_keep, work)]
        return replace(self, parts=made)  # type: ignore[return-value]

    def gathered(self, join: Callable[[list[Part]], Part]) -> "Spread[Part]":
        """With one part for each worker thread. Much of a part's cost is in its distinct words."""
        threads, shared = self._threads(), _sent(self.client, join)
        runs = groupby(range(len(self.parts)), self._thread_numbers(len(threads)).__getitem__)
        parts, sizes = [], []
        for thread, run in runs:
            own = list(run)
            parts.append(
                self._submit(_join, threads[thread], shared, *(self.parts[i] for i in own))
            )
            sizes.append(sum(self.sizes[i] for i in own))
        return Spread(self.client, parts, sizes)

    def sum(self, work: Callable[[Part], Result]) -> Result:
        """Neighbours are added first, since they share a worker."""
        level = self._start(_term, work)
        while len(level) > 1:
            sums = [
                (self._submit(_add, home, left, right), home)
                for (left, home), (right, _) in zip(level[::2], level[1::2], strict=False)
            ]
            level = sums + level[2 * len(sums) :]
        (total,) = finished(self.client, [level[0][0]])
        return total.result().value

    def _start(self, task: Callable[..., Any], work: Callable[..., Any]) -> list[tuple[Any, Any]]:
        homes = self._homes()
        shared = _sent(self.client, work)
        return [
            (self._submit(task, home, shared, part), home)
            for part, home in zip(self.parts, homes, strict=True)
        ]

    def _homes(self) -> list[str | None]:
        """A run of neighbouring shards for each worker that is there now."""
        threads = self._threads()
        return [threads[number] for number in self._thread_numbers(len(threads))]

    def _threads(self) -> list[str | None]:
        workers = sorted(self.client.nthreads().items())
        return [worker for worker, count in workers for _ in range(count)] or [None]

    def _thread_numbers(self, n_threads: int) -> list[int]:
        sizes = np.maximum(self.sizes, 1)
        middles = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
        return [int(middle * n_threads) for middle in middles]

    def _submit(self, task: Callable[..., Any], home: str | None, *inputs: Any) -> Any:
        # Loosely, so that a task goes elsewhere once its worker is lost.
        place = {"workers": [home], "allow_other_workers": True} if home else {}
        return self.client.submit(task, *inputs, pure=False, **place)


@dataclass
class _Kept:
    """Dask weighs a value before it moves it, and by itself sees no arrays inside ours."""

    value: Any
    n_bytes: int

    def __sizeof__(self) -> int:
        return self.n_bytes


@dataclass
class _Term:
    """Pickled whole. Dask would send a bare dict entry by entry, a hundred times as slowly."""

    value: Any


def _sent(client: Any, value: Any) -> Any:
    """As bytes, so that Dask need not look inside, and no two tasks share a copy."""
    return client.submit(bytes, dumps(value), pure=False)


def _value(part: _Kept | bytes) -> Any:
    return part.value if isinstance(part, _Kept) else pickle.loads(part)


def _work_on(work: bytes, part: _Kept | bytes) -> Any:
    with one_thread():
        return pickle.loads(work)(_value(part))


def _join(join: bytes, *parts: _Kept | bytes) -> _Kept:
    return _keep(join, _Kept(list(map(_value, parts)), 0))


def _keep(work: bytes, part: _Kept | bytes) -> _Kept:
    value = _work_on(work, part)
    arrays: list[pickle.PickleBuffer] = []
    rest = dumps(value, buffer_callback=arrays.append)
    return _Kept(value, len(rest) + sum(memoryview(array).nbytes for array in arrays))


def _term(work: bytes, part: _Kept | bytes) -> _Term:
    return _Term(_work_on(work, part))


def _add(left: _Term, right: _Term) -> _Term:
    with one_thread():
        return _Term(added(left.value, right.value))
