"""Sharing a folder's files out among the workers of a cluster."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from spacy_seqlab.cluster.connection import finished
from spacy_seqlab.workflows.tag.folder.worker import Batch, FileResult, FolderJob

# A task costs the scheduler about a millisecond, so short files travel together.
_BATCH_BYTES = 2**20
_BYTES_FOR_A_FILE = 2**12  # what opening, writing and syncing one is worth
_FEWEST_BATCHES = 256
_TASKS_A_THREAD = 2


def batches(sizes: dict[str, int]) -> Iterator[list[str]]:
    """The longest files first, so that no worker is left alone with one at the end."""
    total = sum(sizes.values()) + _BYTES_FOR_A_FILE * len(sizes)
    enough = min(_BATCH_BYTES, total / _FEWEST_BATCHES)
    names: list[str] = []
    weight = 0
    for name in sorted(sizes, key=lambda name: -sizes[name]):
        names.append(name)
        weight += sizes[name] + _BYTES_FOR_A_FILE
        if weight >= enough:
            yield names
            names, weight = [], 0
    if names:
        yield names


def on_cluster(client: Any, job: FolderJob, work: Iterable[Batch]) -> Iterator[list[FileResult]]:
    """Dask gives a lost worker's batches to another. Only a few are with it at a time."""
    from distributed import KilledWorker

    waiting = deque(work)
    running: dict[Any, Batch] = {}
    while waiting or running:
        room = _TASKS_A_THREAD * max(sum(client.nthreads().values()), 1)
        while waiting and len(running) < room:
            batch = waiting.popleft()
            # Not as an argument, which Dask would search for the names of its tasks.
            running[client.submit(partial(job.tag_on_worker, batch), pure=False)] = batch
        for future in finished(client, list(running)):
            batch = running.pop(future)
            try:
                yield future.result()
            except KilledWorker:
                if len(batch) > 1:
                    waiting += ({name: stamp} for name, stamp in batch.items())
                else:
                    message = (
                        "several workers ended while they had this file, most likely for lack "
                        "of memory.\nRerun this. If it fails again, split the file."
                    )
                    yield [job.failure(name, message) for name in batch]
