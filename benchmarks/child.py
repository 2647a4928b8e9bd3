"""Measurements that need a new process. Each imports only what it measures."""

import json
import os
import re
import subprocess
import sys
from importlib.metadata import EntryPoints
from itertools import chain, islice
from pathlib import Path
from time import perf_counter
from typing import Any


def in_child(function: Any, *arguments: Any, **environment: str) -> dict[str, Any]:
    """Call a function of this file in a new process. Its standard error is under "messages"."""
    done = subprocess.run(
        [sys.executable, "-m", __name__, function.__name__, json.dumps(arguments)],
        cwd=Path(__file__).parent.parent,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"{function.__name__} ended with {done.returncode}:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1]) | {"messages": done.stderr}


def blank(installed: bool) -> dict[str, Any]:
    import catalogue
    import spacy

    if not installed:
        # spaCy finds plugins only through this list, which catalogue reads on import.
        found: Any = catalogue.AVAILABLE_ENTRY_POINTS
        groups = (found.select(group=group) for group in found.groups)
        others = (point for point in chain(*groups) if not point.value.startswith("spacy_seqlab"))
        vars(catalogue)["AVAILABLE_ENTRY_POINTS"] = EntryPoints(others)
    start = perf_counter()
    spacy.blank("en")
    seconds = perf_counter() - start
    return {"seconds": seconds} | {name: name in sys.modules for name in ("numba", "spacy_seqlab")}


def load_and_tag(pipeline: str, text: str) -> dict[str, Any]:
    import spacy

    start = perf_counter()
    spacy.load(pipeline)(text)
    return {"seconds": perf_counter() - start}


def train_streamed(
    lang: str, factory: str, corpus: str, copies: int, save_to: str = ""
) -> dict[str, Any]:
    import spacy

    from spacy_seqlab.annotations.corpus import GoldTokenCorpus

    nlp, read = spacy.blank(lang), GoldTokenCorpus(corpus)
    component: Any = nlp.add_pipe(factory)
    # Loads the kernels, off the clock.
    component.initialize(lambda: islice(read(nlp), 20), nlp=nlp)
    start = perf_counter()
    component.initialize(lambda: chain.from_iterable(read(nlp) for _ in range(copies)), nlp=nlp)
    figures = {"seconds": perf_counter() - start, "peak": _peak_bytes()}
    if save_to:
        nlp.to_disk(save_to)
    return figures


def train_udpipe(treebank: str, save_to: str) -> dict[str, Any]:
    from benchmarks import udpipe

    sentences = udpipe.read(Path(treebank).read_text("utf-8"))
    start = perf_counter()
    model = udpipe.train(sentences)
    figures = {"seconds": perf_counter() - start, "peak": _peak_bytes()}
    Path(save_to).write_bytes(model)
    return figures


def _peak_bytes() -> int | None:
    if sys.platform == "linux":
        # Linux's getrusage would count the parent's memory too.
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return None


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
