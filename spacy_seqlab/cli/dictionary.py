"""`seqlab dictionary`: add a dictionary to a saved pipeline."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from spacy_seqlab.cli.options import Code


def dictionary(
    pipeline: Annotated[Path, Argument(help="A pipeline's folder, which is changed.")],
    file: Annotated[
        Path, Argument(help="FORM, LEMMA, UPOS, XPOS and FEATS, or those that its header names.")
    ],
    replace: Annotated[
        bool, Option("--replace", help="Forget the dictionary that the pipeline has.")
    ] = False,
    code: Code = "",
) -> None:
    """Correct a pipeline's tags, features and lemmas with a dictionary, and save it in place."""
    from spacy_seqlab.workflows.dictionary import add_to_saved
    from spacy_seqlab.workflows.loading import run_code

    run_code(code)
    add_to_saved(pipeline, file, replace)
