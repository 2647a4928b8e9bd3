"""`seqlab compare`: train several models on one corpus, and print a table of them."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo


def compare(
    train: Annotated[Path, Argument(metavar="TRAIN", help="A corpus or .spacy file to train on.")],
    test: Annotated[Path, Argument(metavar="TEST", help="A corpus or .spacy file to score on.")],
    models: Annotated[
        str, Option(help="Models or config files, as in HMM,CRF,my.cfg.", show_default="all models")
    ] = "",
    task: Annotated[str, Option(help="entities, tag or pos.", show_default="detected")] = "",
    lang: Annotated[str, Option(help="The corpus's language, as spaCy names it.")] = "xx",
    output: Annotated[Path | None, Option(help="A JSON file to save the figures in.")] = None,
    code: Annotated[
        str, Option(help="A Python file that registers functions which a config uses.")
    ] = "",
) -> None:
    """Train several models on one corpus, and print each one's score, speed and size."""
    from spacy.cli._util import import_code

    from spacy_seqlab.errors import require
    from spacy_seqlab.evaluation import comparison, contestants
    from spacy_seqlab.evaluation.corpora import read_corpora
    from spacy_seqlab.files import write_whole

    names = contestants.model_names(models)
    inputs = [path.resolve() for path in (train, test, *map(Path, [code, *names]))]
    require(
        output is None or not (output.resolve() in inputs or output.is_dir()),
        f"{output}: the figures would overwrite an input or a folder. Give --output another name.",
    )
    import_code(Path(code) if code else None)
    corpora = read_corpora([train, test], lang)
    figures = comparison.compare(names, comparison.choose_task(task, *corpora), *corpora)
    print(comparison.format_comparison(figures))
    if output is not None:
        with write_whole(output) as stream:
            stream.write(f"{json.dumps(figures, indent=2, ensure_ascii=False)}\n".encode())
        echo(f"Saved the figures in {output}", err=True)
