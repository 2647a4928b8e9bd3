"""Training on ten times the corpus, by two one-thread Dask workers and by one."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil
import spacy
from spacy.tokens import DocBin

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Timed, threads, timed
from benchmarks.results import Row
from spacy_seqlab.annotations.corpus import GoldTokenCorpus
from spacy_seqlab.cluster.connection import local_cluster
from spacy_seqlab.cluster.spread import Spread

_COPIES = 10


def jobs(bench: Bench) -> list[Job]:
    return [Job(case.name, partial(_compare, case)) for case in bench.main_cases("crf_ner")]


def _compare(case: Case) -> Iterator[Row]:
    with TemporaryDirectory() as name, threads(1):
        folder, shard = Path(name), DocBin(docs=case.corpus.train).to_bytes()
        for copy in range(_COPIES):
            (folder / f"{copy}.spacy").write_bytes(shard)
        alone = _train(case, folder, None)
        with local_cluster(1) as cluster:
            one = _train(case, folder, cluster.scheduler_address)
        with local_cluster(2) as cluster, _traffic() as sent:
            two = _train(case, folder, cluster.scheduler_address)
    work = f"{case.name}: {_COPIES} copies on two workers"
    yield Row(f"{work}, training", "seconds", two.seconds, "one worker", one.seconds)
    yield Row(f"{work}, training", "seconds", two.seconds, "one thread, no Dask", alone.seconds)
    gap = abs(two.result / alone.result - 1)
    yield Row(f"{work}, objective's relative gap", "text", f"{gap:.0e}", "no Dask")
    # Most sums are iterations.
    yield Row(f"{work}, moved in an iteration", "bytes", float(np.median(sent)))


def _train(case: Case, folder: Path, scheduler: str | None) -> Timed:
    """The last objective, and the time from files to a model."""

    def train(source: Path, **model: int) -> float:
        nlp = spacy.blank(case.corpus.lang)
        component: Any = nlp.add_pipe(case.ours.name, config={"model": model})
        component.initialize(partial(GoldTokenCorpus(source), nlp), nlp=nlp, scheduler=scheduler)
        return float(component.model.curve_[-1]["objective"])

    train(folder / "0.spacy", max_iterations=1)  # loads the kernels, off the clock
    return timed(partial(train, folder))


@contextmanager
def _traffic() -> Iterator[list[int]]:
    """The bytes that this machine sends during each sum over the shards, loopback included."""
    sent, add_up = [], Spread.sum

    def counted(shards: Any, work: Any) -> Any:
        before = psutil.net_io_counters().bytes_sent
        total = add_up(shards, work)
        sent.append(psutil.net_io_counters().bytes_sent - before)
        return total

    with patch.object(Spread, "sum", counted):
        yield sent
