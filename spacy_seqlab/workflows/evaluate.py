"""`seqlab evaluate` and `seqlab report`: score a saved pipeline, and save what was found."""

import sys
from pathlib import Path
from typing import Any

from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.evaluate import evaluate
from spacy_seqlab.evaluation.morphology import spacy_scores
from spacy_seqlab.evaluation.tables import format_evaluation
from spacy_seqlab.files import json_bytes, overwrites, save_whole
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.corpora import read_for
from spacy_seqlab.workflows.loading import load_pipeline
from spacy_seqlab.workflows.report import heading_of, make_report
from spacy_seqlab.workflows.train.holdout import MOST_SEEN, share_seen


def evaluate_saved(
    pipeline: str,
    test: Path,
    train: Path,
    output: Path | None,
    report: Path | None,
    code: str | None,
    reading: dict[str, Any],
) -> None:
    """Print the scores. Save them as JSON in `output`, and a page in `report`, if given."""
    for path in filter(None, [output, report]):
        require(
            not overwrites(path, test, train),
            f"{path}: saving there would overwrite a corpus. Choose another name.",
        )
    require(
        not (report and overwrites(report, output)),
        f"{report}: the report would overwrite the scores. Give --report another name.",
    )
    nlp = load_pipeline(pipeline, code)
    options = Options(**reading)
    corpora = read_for(nlp, test, options), read_for(nlp, train, options)
    if (seen := share_seen(*corpora)) > MOST_SEEN:
        warning = f"Warning: {seen:.0%} of {test} is the training data, so the scores are too high."
        print(warning, file=sys.stderr)
    if report is None:
        evaluation = evaluate(nlp, *corpora)
    else:
        heading = heading_of(*corpora, pipeline=pipeline, files=(test, train))
        evaluation, page, _ = make_report(nlp, *corpora, heading)
    print(format_evaluation(evaluation))
    if output is not None:
        save_whole(output, json_bytes(evaluation | spacy_scores(evaluation)))
        print(f"\nSaved the scores in {output}")
    if report is not None:
        save_whole(report, page.encode())
        print(f"\nSaved the report in {report}")
