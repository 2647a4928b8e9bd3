"""How much a second thread speeds up the gradient."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Work, race, threads
from benchmarks.results import Row
from spacy_seqlab.models.linear.likelihood import Likelihood
from spacy_seqlab.numeric.threads import thread_count

_CALLS = 10


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("crf_ner") if thread_count() > 1 else []
    return [Job(case.name, partial(_compare, bench, case)) for case in cases]


def _compare(bench: Bench, case: Case) -> Iterator[Row]:
    gradient = _last_gradient(case)

    def repeat(n_threads: int) -> None:
        with threads(n_threads):
            for _ in range(_CALLS):
                gradient()

    two, one = race([lambda: partial(repeat, 2), lambda: partial(repeat, 1)], bench.repeats)
    work = f"{case.name}: a gradient on two threads"
    yield Row(work, "seconds", two.seconds / _CALLS, "ours on one thread", one.seconds / _CALLS)


def _last_gradient(case: Case) -> Work:
    """Train the component, and keep its last call of the objective to make again."""
    compute = Likelihood.__call__
    last: list[Any] = []

    def record(*arguments: Any) -> Any:
        last[:] = arguments
        return compute(*arguments)

    with patch.object(Likelihood, "__call__", record):
        case.ours.prepare(case.corpus, case.task)()
    return partial(compute, *last)
