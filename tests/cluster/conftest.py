import logging
import os
import signal

import pytest
from distributed import Client, LocalCluster


class Cluster:
    """A real scheduler and two worker processes, on the loopback address, with no dashboard."""

    def __init__(self):
        self.dask = LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        )
        self.client = Client(self.dask, set_as_default=False)
        self.address = self.dask.scheduler_address

    def process_ids(self):
        return sorted(self.client.run(os.getpid).values())

    def end_a_worker(self):
        """With no warning, as a power cut would. Dask then starts another in its place."""
        os.kill(self.process_ids()[0], signal.SIGKILL)


@pytest.fixture(scope="session")
def _cluster():
    cluster = Cluster()
    yield cluster
    cluster.client.close()
    cluster.dask.close()


@pytest.fixture
def cluster(_cluster):
    _cluster.client.wait_for_workers(2, timeout=120)
    return _cluster
