import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import LocalCluster

from spacy_seqlab import SeqlabError
from spacy_seqlab.cluster import connection
from spacy_seqlab.cluster.connection import connected
from spacy_seqlab.cluster.spread import Spread

SCRIPT = """
import spacy
from spacy.training import Example
from spacy_seqlab import WordExtractor

class Length(WordExtractor):
    def describe(self, word):
        return [f"length={len(word)}"]

spacy.registry.misc("length")(lambda: Length())
print("started")
nlp = spacy.blank("en")
ner = nlp.add_pipe("crf_ner", config={"features": {"length": {"@misc": "length"}}})
nlp.config["initialize"]["components"]["crf_ner"] = {"scheduler": "local"}
example = Example.from_dict(nlp.make_doc("Ada left."), {"entities": [(0, 3, "PER")]})
nlp.initialize(lambda: [example])
print(nlp("Ada left.").ents, "length=3" in ner.model.attributes_)
"""


def refusal(scheduler):
    with pytest.raises(SeqlabError) as caught, connected(scheduler):
        pass
    return str(caught.value)


def without_workers():
    return LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    )


def test_local_works_in_a_script_with_its_own_extractor_and_no_main_guard(tmp_path):
    (tmp_path / "train.py").write_text(SCRIPT)
    run = subprocess.run([sys.executable, tmp_path / "train.py"], capture_output=True, text=True)
    assert run.stdout == "started\n(Ada,) True\n", run.stderr


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_an_unreachable_scheduler_is_named(listens, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        assert refusal(address).startswith(f"no Dask scheduler answers at {address}")


def test_the_port_of_a_web_server_is_no_scheduler(monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(1) as pool:

        def answer():
            with server.accept()[0] as caller:
                caller.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

        pool.submit(answer)
        assert "no Dask scheduler answers" in refusal(f"127.0.0.1:{server.getsockname()[1]}")


@pytest.mark.parametrize("scheduler", ["", 8786, True])
def test_a_scheduler_is_text(scheduler):
    assert "Give an address" in refusal(scheduler)


def test_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[dask]" in refusal("local")


def test_a_scheduler_with_no_workers_is_explained(monkeypatch):
    monkeypatch.setattr(connection, "_WORKER_SECONDS", 0.2)
    with without_workers() as empty:
        assert f"dask worker {empty.scheduler_address}" in refusal(empty.scheduler_address)


def test_a_scheduler_that_stops_is_explained(monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 1)
    monkeypatch.setattr(connection, "_check_workers", lambda client: None)
    monkeypatch.setattr(connection, "_wait_for_a_worker", lambda client, _: client.nthreads())

    def outlive(dask):
        with connected(dask.scheduler_address) as client:
            shards = Spread.of(client, [("a", 1)])
            dask.close()
            shards.sum(len)

    with without_workers() as dask, pytest.raises(SeqlabError, match="stopped answering"):
        outlive(dask)


def test_sums_are_a_tree_in_the_order_of_the_shards(cluster):
    with connected(cluster.address) as client:
        shards = Spread.of(client, [(letter, 1) for letter in "abcde"]).map(str.upper)

        class Bracketed(str):
            def __add__(self, other):
                return Bracketed(f"({self}{other})")

        assert shards.sum(Bracketed) == "(((AB)(CD))E)"
        assert (
            len({worker for held in client.who_has(shards.parts).values() for worker in held}) == 2
        )
