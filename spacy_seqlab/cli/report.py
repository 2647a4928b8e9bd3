"""`seqlab report`: one HTML page on what a pipeline gets right and wrong."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_seqlab.cli.options import Code, Pipeline, TestCorpus, TrainingCorpus, reads_corpora


@reads_corpora
def report(
    pipeline: Pipeline,
    test: TestCorpus,
    train: TrainingCorpus,
    output: Annotated[Path, typer.Option(help="The HTML file to write.")] = Path("report.html"),
    code: Code = "",
    **reading: Any,
) -> None:
    """Write a pipeline's scores, errors, reliability and features as one HTML file."""
    from spacy_seqlab.workflows.evaluate import evaluate_saved

    evaluate_saved(pipeline, test, train, None, output, code, reading)
