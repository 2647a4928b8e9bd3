"""The benchmark's command."""

import gc
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.bench import Bench, Job
from benchmarks.cases import find_cases
from benchmarks.command import run_command
from benchmarks.hardware import hardware
from benchmarks.results import CurvePoint, Point, Result, Row, merge_results
from benchmarks.sections import all_jobs
from benchmarks.tables import report
from spacy_seqlab.errors import require


def benchmark(
    folder: Annotated[
        Path, typer.Argument(help="Holds the public corpora, or your own train and test files.")
    ],
    only: Annotated[
        list[str] | None,
        typer.Option(help="Run the jobs whose name has this text, such as hmm. Can be repeated."),
    ] = None,
    list_jobs: Annotated[bool, typer.Option("--list", help="Only name the jobs.")] = False,
    slow: Annotated[
        bool, typer.Option("--slow", help="Add spaCy's models, UDPipe and embeddings.")
    ] = False,
    save: Annotated[Path | None, typer.Option(help="Merge the results into this JSON.")] = None,
    lang: Annotated[str, typer.Option(help="The language of your own files.")] = "en",
    repeats: Annotated[int, typer.Option(min=1, help="Runs to take the median of.")] = 5,
    most_docs: Annotated[
        int | None, typer.Option(min=1, help="Use only each file's first Docs, for a quick check.")
    ] = None,
) -> None:
    """Train and run spacy-seqlab and its peers, and print accuracy and speed as Markdown."""
    cases = find_cases(folder, lang, most_docs)
    require(cases, "The training and test files share no kind of label. Check their columns.")
    jobs = all_jobs(Bench(cases, repeats, slow))
    picked = _pick(jobs, only or [""])
    if list_jobs:
        print(*(job.name for job in picked), sep="\n")
        return
    if save:
        # A file that cannot be used should fail now, and not after minutes of work.
        merge_results(save, {})
    results = {}
    for job in picked:
        results[job.name] = _run(job, jobs.index(job), most_docs)
        if save:
            merge_results(save, results)
    print(report(results.values()))


def _pick(jobs: list[Job], texts: list[str]) -> list[Job]:
    names = "; ".join(job.name for job in jobs)
    picked = set()
    for text in texts:
        matches = {job for job in jobs if text.lower() in job.name.lower()}
        require(matches, f"--only {text} matches no job. The jobs: {names}.")
        picked |= matches
    return [job for job in jobs if job in picked]


def _run(job: Job, place: int, most_docs: int | None) -> Result:
    print(job.name, file=sys.stderr)
    gc.collect()
    # Standard output is for the tables alone.
    with redirect_stdout(sys.stderr):
        found = list(job.run())
    rows = [row for row in found if isinstance(row, Row)]
    points = [point for point in found if isinstance(point, Point)]
    curve = [point for point in found if isinstance(point, CurvePoint)]
    return Result(place, rows, points, hardware(), most_docs, curve)


if __name__ == "__main__":
    run_command(benchmark, "python -m benchmarks")
