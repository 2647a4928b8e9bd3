"""`seqlab review`: list the sentences whose labels seem wrong, and those to label next."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spacy_seqlab.cli.options import Code, reads_corpora


@reads_corpora
def review(
    train: Annotated[Path, Argument(metavar="TRAIN", help="A labelled corpus or .spacy file.")],
    output: Annotated[Path, Option("--output", "-o", help="The JSONL file to write.")],
    unlabelled: Annotated[
        Path | None, Option(help="Text, a corpus or a .spacy file to choose new sentences from.")
    ] = None,
    config: Annotated[
        Path | None,
        Option(help="A config whose models judge.", show_default="HMM for tags, CRF for entities"),
    ] = None,
    lang: Annotated[
        str, Option(help="The corpus's language.", show_default="the config's, or xx")
    ] = "",
    folds: Annotated[int, Option(help="The number of folds of the cross-validation.")] = 5,
    limit: Annotated[int, Option(min=1, help="The most sentences in each list.")] = 100,
    code: Code = "",
    **reading: Any,
) -> None:
    """List the sentences whose labels are most likely wrong, and those to label next."""
    from spacy_seqlab.workflows.review import review_corpus

    review_corpus(train, output, unlabelled, config, lang, folds, limit, code, reading)
