"""`seqlab tag`: annotate text or a corpus with a trained pipeline."""

import os
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, echo

from spacy_seqlab.cli.options import (
    DETECTED,
    Code,
    Columns,
    Encoding,
    Header,
    Labels,
    Pipeline,
    SentencesPerDoc,
    Separator,
)
from spacy_seqlab.errors import require

if TYPE_CHECKING:
    from spacy_seqlab.workflows.tag.settings import TagSettings

STANDARD = Path("-")


def tag(
    pipeline: Pipeline,
    source: Annotated[
        Path,
        Argument(
            metavar="[INPUT]", help="Text, a corpus, a folder of them, or - for standard input."
        ),
    ] = STANDARD,
    output_folder: Annotated[
        Path | None, Argument(metavar="[OUTPUT_FOLDER]", help="Where a folder's outputs go.")
    ] = None,
    output: Annotated[
        Path,
        Option("--output", "-o", help="The file or folder to write, or - for standard output."),
    ] = STANDARD,
    to: Annotated[
        str | None,
        Option(help="conll, conllu or jsonl.", show_default="the output file's suffix, or conll"),
    ] = None,
    format: Annotated[
        str | None,
        Option(help="The input's: text, spacy, or one that convert reads.", show_default=DETECTED),
    ] = None,
    paragraphs: Annotated[
        bool, Option("--paragraphs", help="Read plain text, with a blank line between documents.")
    ] = False,
    encoding: Encoding = None,
    separator: Separator = None,
    columns: Columns = None,
    header: Header = None,
    labels: Labels = None,
    sentences_per_doc: SentencesPerDoc = None,
    spans_key: Annotated[
        str | None,
        Option(help="The one span group to write.", show_default="the entities and every group"),
    ] = None,
    code: Code = None,
    scheduler: Annotated[
        str | None,
        Option(
            help="Tag a folder on a Dask cluster: its scheduler's address, or local.",
            show_default="this process",
        ),
    ] = None,
) -> None:
    """Tag plain text, a corpus or a folder of them, and write CoNLL, CoNLL-U or JSONL."""
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

    options = Options(
        format=format,
        encoding=encoding,
        separator=separator,
        columns=columns,
        header=header,
        labels=labels,
        sentences_per_doc=sentences_per_doc,
    )
    settings = TagSettings(SavedPipeline(pipeline, code), options, to, paragraphs, spans_key)
    if source != STANDARD and source.is_dir():
        require(
            (output_folder is None) != (output == STANDARD) and output_folder != STANDARD,
            f"{source}: this is a folder, so its outputs need one too.\n"
            "Name one folder, after the input or with --output.",
        )
        _tag_folder(settings, source, output_folder or output, scheduler)
        return
    # Or `seqlab tag model *.conll` would write over the second file.
    require(
        output_folder is None and scheduler is None,
        f"{source}: there is no such folder, and only a folder takes OUTPUT_FOLDER or --scheduler."
        "\nGive a folder, or give one file and name its output with --output.",
    )
    _tag_file(settings, source, output)


def _tag_folder(settings: "TagSettings", source: Path, output: Path, scheduler: str | None) -> None:
    from spacy_seqlab.workflows.tag.folder import tag_folder

    summary = tag_folder(settings, source, output, scheduler)
    for message in [*summary.warnings(), summary.summary()]:
        echo(message, err=True)
    if summary.counts["failed"]:
        raise Exit(1)


def _tag_file(settings: "TagSettings", source: Path, output: Path) -> None:
    from spacy_seqlab.workflows.loading import load_with_code
    from spacy_seqlab.workflows.tag import choose_format

    target = sys.stdout.buffer if output == STANDARD else output
    settings = replace(settings, to=choose_format(target, settings.to))
    try:
        # What a user's component prints must not land among the tokens.
        with redirect_stdout(sys.stderr):
            nlp = load_with_code(settings.pipeline.name, settings.pipeline.code)
            outcome = settings.follow(
                nlp, sys.stdin.buffer if source == STANDARD else source, target
            )
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    for message in [outcome.summary(), *outcome.warnings]:
        echo(message, err=True)
    if output != STANDARD:
        echo(f"Wrote {output}", err=True)
