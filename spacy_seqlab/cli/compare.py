"""`seqlab compare`: train several models on one corpus, and print a table of them."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, echo

from spacy_seqlab.cli.options import CodeName, reads_corpora


@reads_corpora
def compare(
    train: Annotated[Path, Argument(metavar="TRAIN", help="A corpus or .spacy file to train on.")],
    test: Annotated[Path, Argument(metavar="TEST", help="A corpus or .spacy file to score on.")],
    models: Annotated[
        str, Option(help="Models or config files, as in HMM,CRF,my.cfg.", show_default="all models")
    ] = "",
    task: Annotated[str, Option(help="entities, tag or pos.", show_default="detected")] = "",
    lang: Annotated[str, Option(help="The corpus's language, as spaCy names it.")] = "xx",
    output: Annotated[Path | None, Option(help="A JSON file to save the figures in.")] = None,
    code: CodeName = "",
    **reading: Any,
) -> None:
    """Train several models on one corpus, and print each one's score, speed and size."""
    from spacy_seqlab.errors import require
    from spacy_seqlab.files import json_bytes, write_whole
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.compare import candidates as contestants
    from spacy_seqlab.workflows.compare import comparison
    from spacy_seqlab.workflows.corpora import read_corpora
    from spacy_seqlab.workflows.loading import run_code

    names = contestants.model_names(models)
    inputs = [path.resolve() for path in (train, test, *map(Path, [code, *names]))]
    require(
        output is None or not (output.resolve() in inputs or output.is_dir()),
        f"{output}: the figures would overwrite an input or a folder. Give --output another name.",
    )
    run_code(code)
    corpora = read_corpora([train, test], Options(lang, **reading))
    figures = comparison.compare(names, comparison.choose_task(task, *corpora), *corpora)
    print(comparison.format_comparison(figures))
    if output is not None:
        with write_whole(output) as stream:
            stream.write(json_bytes(figures))
        echo(f"Saved the figures in {output}", err=True)
