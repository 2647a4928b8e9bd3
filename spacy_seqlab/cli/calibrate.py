"""`seqlab calibrate`: fit a saved pipeline's confidences to dev data."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_seqlab.cli.options import Code, reads_corpora


@reads_corpora
def calibrate(
    pipeline: Annotated[Path, typer.Argument(help="A pipeline's folder, which is changed.")],
    dev: Annotated[
        Path, typer.Argument(help="A corpus or .spacy file that it was not trained on.")
    ],
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="Only warn of what cannot be calibrated.")
    ] = False,
    code: Code = "",
    **reading: Any,
) -> None:
    """Fit a pipeline's confidences to how often it is right, and save it in place."""
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.calibrate import calibrate_saved
    from spacy_seqlab.workflows.loading import run_code

    run_code(code)
    calibrate_saved(pipeline, dev, Options(**reading), keep_going)
