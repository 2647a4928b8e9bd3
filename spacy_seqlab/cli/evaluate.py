"""`seqlab evaluate`: score a pipeline beside the most-frequent-tag baseline."""

import json
from pathlib import Path
from typing import Annotated

import typer


def evaluate(
    pipeline: Annotated[str, typer.Argument(help="A pipeline's folder or package name.")],
    test: Annotated[Path, typer.Argument(help="The labelled .spacy file to score on.")],
    train: Annotated[
        Path, typer.Option(help="The training .spacy file, for known words and the baseline.")
    ],
    output: Annotated[Path | None, typer.Option(help="A JSON file to save the scores in.")] = None,
    report: Annotated[Path | None, typer.Option(help="An HTML file to save a report in.")] = None,
    code: Annotated[
        str, typer.Option(help="A Python file that registers functions which the pipeline uses.")
    ] = "",
) -> None:
    """Score a pipeline on a labelled corpus, beside a baseline."""
    from spacy.cli._util import import_code

    from spacy_seqlab.errors import require
    from spacy_seqlab.evaluation.evaluate import evaluate as score
    from spacy_seqlab.evaluation.inputs import load_corpus, load_pipeline
    from spacy_seqlab.evaluation.report import make_report
    from spacy_seqlab.evaluation.tables import format_evaluation
    from spacy_seqlab.files import write_whole

    for path in filter(None, [output, report]):
        require(
            path.resolve() not in (test.resolve(), train.resolve()),
            f"{path}: saving there would overwrite a corpus. Choose another name.",
        )
    require(
        not (output and report and output.resolve() == report.resolve()),
        f"{report}: the report would overwrite the scores. Give --report another name.",
    )
    import_code(Path(code) if code else None)
    nlp = load_pipeline(pipeline)
    corpora = load_corpus(test, nlp.vocab), load_corpus(train, nlp.vocab)
    if report is None:
        evaluation = score(nlp, *corpora)
    else:
        evaluation, page = make_report(nlp, *corpora, f"{Path(pipeline).name} on {test.name}")
    print(format_evaluation(evaluation))
    if output is not None:
        with write_whole(output) as stream:
            stream.write(f"{json.dumps(evaluation, indent=2, ensure_ascii=False)}\n".encode())
        print(f"\nSaved the scores in {output}")
    if report is not None:
        with write_whole(report) as stream:
            stream.write(page.encode())
        print(f"\nSaved the report in {report}")
