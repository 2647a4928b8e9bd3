"""`seqlab report`: one HTML page on what a pipeline gets right and wrong."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_seqlab.cli.evaluate import evaluate


def report(
    pipeline: Annotated[str, typer.Argument(help="A pipeline's folder or package name.")],
    test: Annotated[Path, typer.Argument(help="The labelled .spacy file to score on.")],
    train: Annotated[
        Path, typer.Option(help="The training .spacy file, for known words and the baseline.")
    ],
    output: Annotated[Path, typer.Option(help="The HTML file to write.")] = Path("report.html"),
    code: Annotated[
        str, typer.Option(help="A Python file that registers functions which the pipeline uses.")
    ] = "",
) -> None:
    """Write a pipeline's scores, errors, reliability and features as one HTML file."""
    evaluate(pipeline, test, train, report=output, code=code)
