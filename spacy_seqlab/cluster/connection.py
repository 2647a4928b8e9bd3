"""Reaching a Dask scheduler, and saying clearly when that fails."""

import asyncio
import logging
import sys
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import Any

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.numeric.threads import thread_count

LOCAL = "local"

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 15  # for the first worker
_RESTART_SECONDS = 120  # for a worker to come back, once all are gone
_POLL_SECONDS = 1.0
# Weights travel inside tasks, so that Dask can make them again after losing a worker.
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1TB"}


@contextmanager
def connected(scheduler: str) -> Iterator[Any]:
    """A `distributed.Client` with at least one worker. "local" starts one worker a core."""
    require(
        isinstance(scheduler, str) and scheduler.strip(),
        f'scheduler is {scheduler!r}. Give an address such as "tcp://10.0.0.1:8786", or "local".',
    )
    require(
        find_spec("distributed"),
        'a scheduler needs the extra "dask". Run `pip install ".[dask]"` in a clone of '
        "spacy-seqlab, or leave scheduler out.",
    )
    import dask
    from distributed import KilledWorker

    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        address = stack.enter_context(local_cluster()) if scheduler == LOCAL else scheduler
        client = _client(address)
        stack.callback(client.close)
        stack.enter_context(client.as_current())
        try:
            _wait_for_a_worker(client, _WORKER_SECONDS)
            _check_workers(client)
            yield client
        except KilledWorker as error:
            raise SeqlabError(
                f"the same task ended several workers of {scheduler}, most likely for lack of "
                "memory. Make the files smaller, or give the workers more."
            ) from error
        except (CancelledError, Exception) as error:
            if isinstance(error, SeqlabError) or _answers(client):
                raise
            raise SeqlabError(
                f"the scheduler at {scheduler} stopped answering. Start it again, and rerun this."
            ) from error


def finished(client: Any, futures: list[Any]) -> list[Any]:
    """Those that are done, once one is. Dask itself would wait for good with no worker left."""
    from distributed import wait

    while True:
        try:
            return list(wait(futures, _POLL_SECONDS, "FIRST_COMPLETED").done)
        except asyncio.TimeoutError:  # not the built-in one, on Python 3.10
            _wait_for_a_worker(client, _RESTART_SECONDS)


@contextmanager
def local_cluster(n_workers: int | None = None) -> Iterator[Any]:
    """One-thread workers on the loopback address, by default one a core."""
    from distributed import LocalCluster

    start = partial(
        LocalCluster,
        n_workers=n_workers or thread_count(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        memory_limit=None,
        silence_logs=logging.ERROR,
    )
    # Under this name, workers do not run the user's script again, so it needs no main guard.
    main = sys.modules["__main__"]
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        with start() as cluster:
            yield cluster
    finally:
        main.__spec__ = spec


def _client(address: Any) -> Any:
    from distributed import Client

    try:
        if isinstance(address, str):
            # In a thread, since a notebook already runs an event loop.
            with ThreadPoolExecutor(1) as pool:
                pool.submit(asyncio.run, _greet(address)).result()
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # another kind of server makes Dask fail in many ways
        cause = str(error) or f"no reply in {_CONNECT_SECONDS} seconds"
        raise SeqlabError(
            f"no Dask scheduler answers at {address} ({cause}). Check the address and that "
            '`dask scheduler` runs there, or set scheduler to "local".'
        ) from error


async def _greet(address: str) -> None:
    """A `Client` would wait for good on a port that is open and silent."""
    from distributed import Security
    from distributed.comm import connect

    settings = Security().get_connection_args("client")
    comm = await asyncio.wait_for(connect(address, **settings), _CONNECT_SECONDS)
    await comm.close()


def _wait_for_a_worker(client: Any, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not client.nthreads():
        address = client.scheduler.address
        require(
            time.monotonic() < deadline,
            f"the scheduler at {address} has had no worker for {seconds} seconds. "
            f"Start some with `dask worker {address}`, and rerun this.",
        )
        time.sleep(_POLL_SECONDS / 10)


def _check_workers(client: Any) -> None:
    # Nested, so that it is sent as code, and runs where this package is missing too.
    def installed() -> str:
        from importlib.metadata import distributions

        return next((found.version for found in distributions(name="spacy-seqlab")), "none")

    for worker, version in client.run(installed, on_error="ignore").items():
        require(
            version == installed(),
            f"this machine has spacy-seqlab {installed()}, and the worker {worker} has {version}. "
            "Install the same release on every worker.",
        )


def _answers(client: Any) -> bool:
    return bool(client.status == "running")
