"""`seqlab evaluate`: score a pipeline beside the most-frequent-tag baseline."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_seqlab.cli.options import CodeName, reads_corpora


@reads_corpora
def evaluate(
    pipeline: Annotated[str, typer.Argument(help="A pipeline's folder or package name.")],
    test: Annotated[Path, typer.Argument(help="A corpus or .spacy file to score on.")],
    train: Annotated[
        Path, typer.Option(help="The training corpus, for known words and the baseline.")
    ],
    output: Annotated[Path | None, typer.Option(help="A JSON file to save the scores in.")] = None,
    report: Annotated[Path | None, typer.Option(help="An HTML file to save a report in.")] = None,
    code: CodeName = "",
    **reading: Any,
) -> None:
    """Score a pipeline on a labelled corpus, beside a baseline."""
    from spacy_seqlab.errors import require
    from spacy_seqlab.evaluation.evaluate import evaluate as score
    from spacy_seqlab.evaluation.tables import format_evaluation
    from spacy_seqlab.files import json_bytes, write_whole
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.corpora import read_for
    from spacy_seqlab.workflows.inputs import load_pipeline
    from spacy_seqlab.workflows.loading import run_code
    from spacy_seqlab.workflows.report import make_report
    from spacy_seqlab.workflows.train.holdout import MOST_SEEN, share_seen

    for path in filter(None, [output, report]):
        require(
            path.resolve() not in (test.resolve(), train.resolve()),
            f"{path}: saving there would overwrite a corpus. Choose another name.",
        )
    require(
        not (output and report and output.resolve() == report.resolve()),
        f"{report}: the report would overwrite the scores. Give --report another name.",
    )
    run_code(code)
    nlp = load_pipeline(pipeline)
    options = Options(**reading)
    corpora = read_for(nlp, test, options), read_for(nlp, train, options)
    if (seen := share_seen(*corpora)) > MOST_SEEN:
        warning = f"Warning: {seen:.0%} of {test} is the training data, so the scores are too high."
        typer.echo(warning, err=True)
    if report is None:
        evaluation = score(nlp, *corpora)
    else:
        evaluation, page, _ = make_report(nlp, *corpora, f"{Path(pipeline).name} on {test.name}")
    print(format_evaluation(evaluation))
    if output is not None:
        with write_whole(output) as stream:
            stream.write(json_bytes(evaluation))
        print(f"\nSaved the scores in {output}")
    if report is not None:
        with write_whole(report) as stream:
            stream.write(page.encode())
        print(f"\nSaved the report in {report}")
