"""`seqlab project`: the steps of project.yml, where an empty option stands for none."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from spacy_seqlab.cli.options import Code

project = Typer(help="The steps that project.yml runs.", no_args_is_help=True)


@project.command()
def convert(
    folder: Path,
    train: Path,
    dev: Path,
    test: Path,
    task: str = "",
    lang: str = "en",
    format: str = "",
    encoding: str = "",
    columns: str = "",
    spans_key: str = "",
    code: Code = "",
) -> None:
    """Write train.spacy, dev.spacy and test.spacy in FOLDER."""
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows import project as steps
    from spacy_seqlab.workflows.loading import run_code

    run_code(code)
    options = Options(
        steps.language(task, lang),
        format or None,
        encoding or None,
        columns=columns or None,
        spans_key=spans_key if task == "chunks" else None,
    )
    steps.convert(folder, [train, dev, test], task, options)


@project.command()
def train(
    folder: Path,
    source: Annotated[Path, Option(help="The training file before conversion.")],
    task: str = "",
    lang: str = "en",
    config: str = "auto",
    recogniser: Annotated[str, Option(help="The config that auto picks for entities.")] = "ner",
    encoder: Annotated[str, Option(help="Have auto pick this neural config.")] = "",
    spans_key: str = "",
    gazetteers: str = "auto",
    unlabelled: str = "",
    code: Code = "",
    steps: Annotated[int, Option(min=0)] = 0,
    scheduler: str = "",
    checkpoints: str = "",
    tune: bool = False,
    embeddings: str = "",
) -> None:
    """Train on train.spacy and dev.spacy in FOLDER, and save the pipeline there."""
    from spacy_seqlab.workflows.loading import run_code
    from spacy_seqlab.workflows.project import train as step
    from spacy_seqlab.workflows.train.config import Choices

    run_code(code)
    lists = None if gazetteers == "none" else gazetteers
    choices = Choices(lang, task, spans_key, lists, None, unlabelled, steps, scheduler, checkpoints)
    choices.embeddings = embeddings
    step(folder, source, choices, config, recogniser, encoder, tune)


@project.command()
def package(
    pipeline: Path, output: Path, name: str = "", version: str = "", code: Code = ""
) -> None:
    """Write a wheel of PIPELINE into the folder OUTPUT."""
    from spacy_seqlab.workflows.project import package as step

    step(pipeline, output, name, version, Path(code) if code else None)


@project.command()
def fetch(source: str, folder: Path) -> None:
    """Fill FOLDER with its assets from SOURCE, which is a URL or a local folder."""
    from spacy_seqlab.workflows.project import fetch as step

    step(source, folder)
