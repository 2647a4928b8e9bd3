"""`seqlab report`: one HTML page on what a pipeline gets right and wrong."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_seqlab.cli.evaluate import evaluate
from spacy_seqlab.cli.options import CodeName, reads_corpora


@reads_corpora
def report(
    pipeline: Annotated[str, typer.Argument(help="A pipeline's folder or package name.")],
    test: Annotated[Path, typer.Argument(help="A corpus or .spacy file to score on.")],
    train: Annotated[
        Path, typer.Option(help="The training corpus, for known words and the baseline.")
    ],
    output: Annotated[Path, typer.Option(help="The HTML file to write.")] = Path("report.html"),
    code: CodeName = "",
    **reading: Any,
) -> None:
    """Write a pipeline's scores, errors, reliability and features as one HTML file."""
    evaluate(pipeline, test, train, report=output, code=code, **reading)
