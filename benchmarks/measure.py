"""Timing, alone or as a race between contenders."""

import gc
import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple
from unittest.mock import patch

Work = Callable[[], Any]
# Sets up afresh, off the clock, and returns the work to time.
Contender = Callable[[], Work]


class Timed(NamedTuple):
    result: Any
    seconds: float


def timed(work: Work) -> Timed:
    # Frozen, the corpora that the benchmark holds add nothing to a system's garbage collection.
    gc.freeze()
    try:
        start = perf_counter()
        return Timed(work(), perf_counter() - start)
    finally:
        gc.unfreeze()


def race(contenders: Sequence[Contender], repeats: int) -> list[Timed]:
    """Each one's last result and median time, on one thread.

    They take turns, so that a slow spell of the machine falls on all alike.
    """
    with threads(1):
        rounds = [[timed(contender()) for contender in contenders] for _ in range(repeats)]
    return [
        Timed(runs[-1].result, median(run.seconds for run in runs))
        for runs in zip(*rounds, strict=True)
    ]


def threads(count: int) -> AbstractContextManager[Any]:
    return patch.dict(os.environ, SEQLAB_THREADS=str(count))
