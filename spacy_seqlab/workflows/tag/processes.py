"""Sharing the batches of one large input out among this machine's cores."""

import gc
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from threading import Thread
from typing import Any

from spacy.language import Language

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.numeric.threads import one_thread
from spacy_seqlab.workflows.loading import load_pipeline
from spacy_seqlab.workflows.tag.batches import TaggedBatch, tag_batch
from spacy_seqlab.workflows.tag.reader import Document
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

# A forked worker starts with the pipeline and its kernels. Elsewhere, forking is not safe.
_START_METHOD = "fork" if sys.platform == "linux" else "spawn"
# So many batches are tagged here first, since a short input is done before workers would be ready.
_BATCHES_ALONE = {"fork": 3, "spawn": 20}
_BATCHES_A_WORKER = 2
# In a worker: the pipeline and the settings.
_JOB: list[Any] = []


def on_processes(
    nlp: Language,
    saved: SavedPipeline,
    settings: TagSettings,
    batches: Iterable[list[Document]],
    n_workers: int,
) -> Generator[TaggedBatch, None, None]:
    """In order. Only a few batches are under way at a time, so memory stays flat."""
    batches = iter(batches)
    for batch in islice(batches, _BATCHES_ALONE[_START_METHOD]):
        with one_thread():  # a process that has threads should not fork
            tagged = tag_batch(nlp, settings, batch)
        yield tagged
    following = list(islice(batches, 2))
    if len(following) < 2:
        yield from (tag_batch(nlp, settings, batch) for batch in following)
        return
    job = nlp if _START_METHOD == "fork" else saved, settings
    pool = ProcessPoolExecutor(n_workers, multiprocessing.get_context(_START_METHOD), _start, job)
    running: deque[Future[TaggedBatch]] = deque()
    try:
        for batch in chain(following, batches):
            running.append(pool.submit(_tag, batch))
            while running and (len(running) >= _BATCHES_A_WORKER * n_workers or running[0].done()):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    except BrokenProcessPool:
        raise SeqlabError(
            "a process ended while it was tagging, most likely for lack of memory.\n"
            "Set SEQLAB_THREADS=1 to use only one, and rerun this."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start(pipeline: Language | SavedPipeline, settings: TagSettings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    Thread(target=_end_with_parent, daemon=True).start()
    sys.stdout = sys.stderr  # what a user's code prints must not land among the tokens
    if isinstance(pipeline, SavedPipeline):
        pipeline = load_pipeline(pipeline.name, pipeline.code)
    # Or the collector would visit, and so copy, all that is shared with the parent.
    gc.freeze()
    _JOB[:] = pipeline, settings


def _end_with_parent() -> None:
    """A worker whose parent was killed would wait for good."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


def _tag(batch: list[Document]) -> TaggedBatch:
    nlp, settings = _JOB
    with one_thread():
        return tag_batch(nlp, settings, batch)
