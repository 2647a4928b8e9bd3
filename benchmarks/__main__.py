"""The benchmark's command."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.measure import measure
from benchmarks.rows import Row, find_rows
from benchmarks.tables import Comparison, accuracy_table, speed_table
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.threads import thread_count

_PACKAGES = ["spacy-seqlab", "spacy", "numba", "nltk", "sklearn-crfsuite"]


def benchmark(
    folder: Annotated[
        Path,
        typer.Argument(
            help="Holds ud-english-ewt/ and conll2002-spanish/, or your own train and test files."
        ),
    ],
    only: Annotated[
        list[str] | None,
        typer.Option(help="Run the rows whose name has this text, such as hmm. Can be repeated."),
    ] = None,
    lang: Annotated[str, typer.Option(help="The language of your own files.")] = "en",
    repeats: Annotated[int, typer.Option(min=1, help="Tagging runs to take the median of.")] = 5,
    most_docs: Annotated[
        int | None, typer.Option(min=1, help="Use only each file's first Docs, for a quick check.")
    ] = None,
) -> None:
    """Train and run spacy-seqlab and its peers, and print accuracy and speed as Markdown."""
    comparisons = [
        Comparison(
            row,
            *(measure(system, row.corpus, row.task, repeats) for system in (row.ours, row.peer)),
        )
        for row in _pick(find_rows(folder, lang, most_docs), only or [""])
    ]
    print(accuracy_table(comparisons), speed_table(comparisons), sep="\n\n")
    print(
        f"\nThreads: {thread_count()} for our training, 1 for all else. "
        f"Python {platform.python_version()} on {platform.machine()}, "
        f"{', '.join(f'{name} {version(name)}' for name in _PACKAGES)}."
    )
    if most_docs:
        print(f"Only the first {most_docs} Docs of each file were used.")


def _pick(rows: list[Row], texts: list[str]) -> list[Row]:
    require(rows, "The training and test files share no kind of label. Check their columns.")
    picked = [row for row in rows if any(text.lower() in row.name.lower() for text in texts)]
    require(picked, f"--only matches no row. The rows: {'; '.join(row.name for row in rows)}.")
    return picked


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(benchmark)
    try:
        app(prog_name="python -m benchmarks")
    except SeqlabError as error:
        raise SystemExit(str(error)) from None
