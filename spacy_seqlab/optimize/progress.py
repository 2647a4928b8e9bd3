"""Showing the iterations of training: a bar on a terminal, and a few lines in a log."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from time import monotonic

from tqdm import tqdm

# Each wait is then twice the last, so that a day's training takes a dozen lines.
_FIRST_WAIT_SECONDS = 30


@contextmanager
def show_progress(
    title: str, total: int | None, first: int = 0
) -> Iterator[Callable[[int, Mapping[str, float]], None]]:
    """Gives a function to call with the iterations done and their figures. Silent with no title."""
    began, due, done = monotonic(), _FIRST_WAIT_SECONDS, first
    latest: Mapping[str, float] = {}

    def log(state: str) -> None:
        count = f"{done}/{total}" if total else done
        figures = "".join(f", {name}={value:.5g}" for name, value in latest.items())
        seconds = monotonic() - began
        print(f"{title}: {state} iteration {count} ({seconds:.1f} s){figures}", file=sys.stderr)

    with tqdm(desc=title, total=total, initial=first, disable=None if title else True) as bar:
        is_logged = bool(title) and bar.disable

        def report(iteration: int, figures: Mapping[str, float]) -> None:
            nonlocal due, done, latest
            bar.set_postfix(figures, refresh=False)
            bar.update(iteration - done)
            done, latest = iteration, figures
            if is_logged and (seconds := monotonic() - began) >= due:
                due = 2 * int(seconds)
                log("at")

        yield report
        bar.total = done
    if is_logged:
        log("finished at")
