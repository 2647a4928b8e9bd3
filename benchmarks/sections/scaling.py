"""Time and memory on a corpus ten times the size."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy.tokens import DocBin

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.child import in_child, train_streamed
from benchmarks.results import Row

_COPIES = 10


def jobs(bench: Bench) -> list[Job]:
    return [Job(case.name, partial(_compare, case)) for case in bench.main_cases("crf_ner")]


def _compare(case: Case) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "train.spacy"
        DocBin(docs=case.corpus.train).to_disk(path)
        one, many = (
            in_child(train_streamed, case.corpus.lang, case.ours.name, str(path), copies)
            for copies in (1, _COPIES)
        )
    work, peer = f"{case.name}: {_COPIES} copies, streamed", "ours on one copy"
    yield Row(f"{work}, training", "seconds", many["seconds"], peer, one["seconds"])
    yield Row(f"{work}, times as long", "text", f"{many['seconds'] / one['seconds']:.1f}")
    yield Row(f"{work}, peak memory", "bytes", many["peak"], peer, one["peak"])
