"""`seqlab evaluate`: score a pipeline beside the most-frequent-tag baseline."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_seqlab.cli.options import Code, Pipeline, TestCorpus, TrainingCorpus, reads_corpora


@reads_corpora
def evaluate(
    pipeline: Pipeline,
    test: TestCorpus,
    train: TrainingCorpus,
    output: Annotated[Path | None, typer.Option(help="A JSON file to save the scores in.")] = None,
    report: Annotated[Path | None, typer.Option(help="An HTML file to save a report in.")] = None,
    code: Code = "",
    **reading: Any,
) -> None:
    """Score a pipeline on a labelled corpus, beside a baseline."""
    from spacy_seqlab.workflows.evaluate import evaluate_saved

    evaluate_saved(pipeline, test, train, output, report, code, reading)
