"""The thread pool that runs kernels side by side.

Kernels release the GIL, so plain threads suffice. Numba's own `parallel=True` would not survive
the fork in `nlp.pipe(n_process=2)`.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.numeric.arrays import Ints

Result = TypeVar("Result")

# More threads than this only queue for memory.
_DEFAULT_MOST_THREADS = 8
_ALONE = ContextVar("alone", default=False)


@contextmanager
def one_thread() -> Iterator[None]:
    """For a task of a Dask worker, which already runs as many tasks as it has threads."""
    token = _ALONE.set(True)
    try:
        yield
    finally:
        _ALONE.reset(token)


def thread_count() -> int:
    """The threads to use now: the cores that this process may run on, capped by SEQLAB_THREADS."""
    if _ALONE.get():
        return 1
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    cap = os.environ.get("SEQLAB_THREADS", "").strip() or str(_DEFAULT_MOST_THREADS)
    require(
        cap.isdecimal() and int(cap) > 0,
        f"SEQLAB_THREADS is {cap!r}. Set it to a whole number from 1 up, or unset it.",
    )
    return min(cores, int(cap))


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One pool a process, since a forked child inherits none of its parent's threads."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="seqlab")


def map_shards(work: Callable[[int, int], Result], bounds: Ints, shard_size: int) -> list[Result]:
    """Call `work(first, last)` on runs of the items that `bounds` delimits, in parallel.

    A shard spans about `shard_size` of `bounds`. Shards and the order of the results do not depend
    on the number of threads, so neither does a sum over them.
    """
    count = len(bounds) - 1
    if bounds[count] <= shard_size:
        return [work(0, count)]
    cuts = np.searchsorted(bounds, np.arange(shard_size, bounds[count], shard_size))
    edges = sorted({0, *cuts.tolist(), count})
    results: dict[int, Result] = {}
    waiting = iter(range(len(edges) - 1))

    def drain() -> None:
        for shard in waiting:
            results[shard] = work(edges[shard], edges[shard + 1])

    helpers = [_pool(os.getpid()).submit(drain) for _ in range(thread_count() - 1)]
    try:
        drain()
    finally:
        # After an error or Ctrl-C, leave the helpers nothing more to start.
        list(waiting)
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[shard] for shard in sorted(results)]
