"""`seqlab train`: from one labelled file to a trained and scored pipeline."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spacy_seqlab.cli.options import Code, reads_corpora

_HELD_OUT = "a held-out part of FILE"


@reads_corpora
def train(
    corpus: Annotated[Path, Argument(metavar="FILE", help="A labelled file, or a folder of them.")],
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for the pipeline, its scores and report.")
    ],
    lang: Annotated[
        str | None, Option(help="The language, such as en or es.", show_default="xx, for any")
    ] = None,
    dev: Annotated[
        Path | None, Option(help="Labelled data to calibrate and tune on.", show_default=_HELD_OUT)
    ] = None,
    test: Annotated[
        Path | None, Option(help="Labelled data to score on.", show_default="the dev data")
    ] = None,
    task: Annotated[
        str | None,
        Option(
            help="entities, tag or pos alone, or chunks, segmentation, dialogue or roles.",
            show_default="FILE's tags, features, lemmas and entities",
        ),
    ] = None,
    config: Annotated[
        str | None,
        Option(help="A config file, or a shipped one by name: crf_tagger, noisy_ner, cnn..."),
    ] = None,
    embeddings: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Know more words: a Hugging Face model such as FacebookAI/roberta-base, its "
            "folder, a file of text vectors, or a spaCy pipeline with vectors.",
        ),
    ] = None,
    gazetteers: Annotated[
        Path | None, Option(help="A list of names, one a line, or a folder of such .txt files.")
    ] = None,
    clusters: Annotated[Path | None, Option(help="A file of word clusters.")] = None,
    dictionary: Annotated[
        Path | None, Option(help="A table of forms with their lemmas, tags or features.")
    ] = None,
    unlabelled: Annotated[
        Path | None, Option(help="Text with no labels, for the HMM tagger to learn from too.")
    ] = None,
    tune: Annotated[bool, Option("--tune", help="Search the CRF's settings first.")] = False,
    steps: Annotated[
        int, Option(min=0, help="The most updates of a neural config.", show_default="its own")
    ] = 0,
    scheduler: Annotated[
        str | None, Option(help="Train on a Dask cluster: its scheduler's address, or local.")
    ] = None,
    checkpoints: Annotated[
        Path | None, Option(help="A folder where long training saves its progress, and resumes.")
    ] = None,
    code: Code = None,
    seed: Annotated[int, Option(help="Decides which part of FILE is held out.")] = 0,
    **reading: Any,
) -> None:
    """Train a pipeline on a labelled file, and say how good it is."""
    arguments = locals().copy()
    from spacy_seqlab.workflows.train import train as run

    run(**arguments.pop("reading"), **arguments)
