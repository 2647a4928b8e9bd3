import os
import signal

import pytest
from distributed import Client

from spacy_seqlab.cluster.connection import local_cluster


class Cluster:
    """A real scheduler and two worker processes, on the loopback address, with no dashboard."""

    def __init__(self, dask):
        self.dask = dask
        self.client = Client(self.dask, set_as_default=False)
        self.address = self.dask.scheduler_address

    def process_ids(self):
        return sorted(self.client.run(os.getpid).values())

    def end_a_worker(self):
        """With no warning, as a power cut would. Dask then starts another in its place."""
        os.kill(self.process_ids()[0], signal.SIGKILL)


@pytest.fixture(scope="session")
def _cluster():
    with local_cluster(2) as dask:
        cluster = Cluster(dask)
        yield cluster
        cluster.client.close()


@pytest.fixture
def cluster(_cluster):
    _cluster.client.wait_for_workers(2, timeout=120)
    return _cluster
