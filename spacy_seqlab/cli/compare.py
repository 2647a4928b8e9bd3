"""`seqlab compare`: train several models on one corpus, and print a table of them."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spacy_seqlab.cli.options import Code, Lang, reads_corpora


@reads_corpora
def compare(
    train: Annotated[Path, Argument(metavar="TRAIN", help="A corpus or .spacy file to train on.")],
    test: Annotated[Path, Argument(metavar="TEST", help="A corpus or .spacy file to score on.")],
    models: Annotated[
        str, Option(help="Models or config files, as in HMM,CRF,my.cfg.", show_default="all models")
    ] = "",
    task: Annotated[
        str,
        Option(
            help="entities, tag, pos, morph, lemma, dialogue or roles.", show_default="detected"
        ),
    ] = "",
    lang: Lang = "xx",
    output: Annotated[Path | None, Option(help="A JSON file to save the figures in.")] = None,
    code: Code = "",
    **reading: Any,
) -> None:
    """Train several models on one corpus, and print each one's score, speed and size."""
    from spacy_seqlab.workflows.compare import compare_models

    compare_models(train, test, models, task, lang, output, code, reading)
