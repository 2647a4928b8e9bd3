"""`seqlab tag`: annotate text or a corpus with a trained pipeline."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from spacy_seqlab.cli.options import (
    DETECTED,
    Code,
    Columns,
    Encoding,
    EntitiesFrom,
    Header,
    Labels,
    Outside,
    Pipeline,
    SentencesPerDoc,
    Separator,
)


def tag(
    pipeline: Pipeline,
    source: Annotated[
        Path,
        Argument(
            metavar="[INPUT]", help="Text, a corpus, a folder of them, or - for standard input."
        ),
    ] = Path("-"),
    output_folder: Annotated[
        Path | None, Argument(metavar="[OUTPUT_FOLDER]", help="Where a folder's outputs go.")
    ] = None,
    output: Annotated[
        Path,
        Option("--output", "-o", help="The file or folder to write, or - for standard output."),
    ] = Path("-"),
    to: Annotated[
        str | None,
        Option(help="conll, conllu or jsonl.", show_default="the output file's suffix, or conll"),
    ] = None,
    format: Annotated[
        str | None,
        Option(help="The input's: text, spacy, or one that convert reads.", show_default=DETECTED),
    ] = None,
    paragraphs: Annotated[
        bool, Option("--paragraphs", help="Short for --documents paragraph.")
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
    outside: Outside = None,
    entities_from: EntitiesFrom = None,
    documents: Annotated[
        str | None,
        Option(
            help="Read plain text, with one document a line, paragraph or file.",
            show_default="as in training, or by paragraphs if lines are wrapped",
        ),
    ] = None,
) -> None:
    """Tag plain text, a corpus or a folder of them, and write CoNLL, CoNLL-U or JSONL."""
    from spacy_seqlab.formats import Options
    from spacy_seqlab.workflows.tag import tag_input
    from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

    options = Options(
        format=format,
        encoding=encoding,
        separator=separator,
        columns=columns,
        header=header,
        labels=labels,
        sentences_per_doc=sentences_per_doc,
        outside=outside,
        entities_from=entities_from,
    )
    saved = SavedPipeline(pipeline, Path(code) if code else None)
    settings = TagSettings(options, to, paragraphs, spans_key, documents)
    if not tag_input(saved, settings, source, output_folder, output, scheduler):
        raise Exit(1)
