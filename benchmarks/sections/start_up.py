"""What a new process pays: for having the plugin installed, and for loading a pipeline."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import spacy

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.child import blank, in_child, load_and_tag
from benchmarks.peer_docs import sentences_of
from benchmarks.results import Row

# Each process takes seconds to import spaCy.
_MOST_REPEATS = 3


def jobs(bench: Bench) -> list[Job]:
    repeats = min(bench.repeats, _MOST_REPEATS)
    cases = bench.main_cases("hmm_tagger")[-1:] + bench.main_cases("crf_ner")
    loads = [Job(case.name, partial(_loading, bench, case, repeats)) for case in cases]
    return [Job("installed but unused", partial(_unused, repeats)), *loads]


def _unused(repeats: int) -> Iterator[Row]:
    rounds = [(in_child(blank, True), in_child(blank, False)) for _ in range(repeats)]
    if [run["spacy_seqlab"] for run in rounds[0]] != [True, False]:
        raise RuntimeError("The plugin is not installed, or its entry points could not be hidden.")
    installed, hidden = _medians(rounds)
    work = "Installed but unused"
    yield Row(f'{work}: spacy.blank("en")', "seconds", installed, "not installed", hidden)
    yield Row(f"{work}: Numba imported", "text", "yes" if rounds[0][0]["numba"] else "no")


def _loading(bench: Bench, case: Case, repeats: int) -> Iterator[Row]:
    text = " ".join(sentences_of(case.corpus.test[0])[0])
    with TemporaryDirectory() as folder:
        ours, empty, cache = (str(Path(folder) / name) for name in ("ours", "blank", "cache"))
        nlp = spacy.blank(case.corpus.lang)
        nlp.to_disk(empty)
        case.ours.load(bench.trained(case.ours, case).result, case.task, nlp)
        nlp.to_disk(ours)
        load = partial(in_child, load_and_tag, NUMBA_CACHE_DIR=cache)
        first = load(ours, text)
        cached, baseline = _medians([(load(ours, text), load(empty, text)) for _ in range(repeats)])
    work, peer = f"{case.name}: load and tag a sentence", "a blank pipeline"
    notice = "with" if "compiling" in first["messages"] else "without"
    yield Row(work, "seconds", cached, peer, baseline)
    yield Row(
        f"{work}, first time, {notice} a message", "seconds", first["seconds"], peer, baseline
    )


def _medians(rounds: list[Any]) -> list[float]:
    return [median(run["seconds"] for run in runs) for runs in zip(*rounds, strict=True)]
