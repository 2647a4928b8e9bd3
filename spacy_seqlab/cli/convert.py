"""`seqlab convert`: a labelled corpus to spaCy's training format, or to text."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from spacy_seqlab.cli.options import (
    DETECTED,
    Columns,
    Encoding,
    Header,
    Labels,
    SentencesPerDoc,
    Separator,
)
from spacy_seqlab.errors import require


def convert(
    corpus: Annotated[Path, Argument(metavar="INPUT", help="The corpus: a file or a folder.")],
    output: Annotated[
        Path,
        Argument(
            metavar="OUTPUT",
            help="A .spacy, .conll, .conllu or .jsonl file, or a folder for shards.",
        ),
    ],
    lang: Annotated[str, Option(help="The corpus's language, as spaCy names it.")] = "xx",
    format: Annotated[
        str | None,
        Option(
            help="The input's: conll, conllu, csv, dialogue, inline, json or words.",
            show_default=DETECTED,
        ),
    ] = None,
    to: Annotated[
        str | None, Option(help="The output's: conll, conllu or jsonl.", show_default="its suffix")
    ] = None,
    encoding: Encoding = None,
    separator: Separator = None,
    columns: Columns = None,
    header: Header = None,
    labels: Labels = None,
    tag_labels: Annotated[
        str | None, Option(help="The same for numbered tags beside the entities.")
    ] = None,
    scheme: Annotated[
        str | None, Option(help="IOB1, BIO, BILOU, BIOES or BMES.", show_default=DETECTED)
    ] = None,
    tag: Annotated[
        str, Option(help="Which is the tag, where a corpus has both: xpos or upos.")
    ] = "xpos",
    sentences_per_doc: SentencesPerDoc = None,
    spans_key: Annotated[
        str | None, Option(help="The span group to put the spans in.", show_default="doc.ents")
    ] = None,
    shard_tokens: Annotated[
        int | None,
        Option(help="Write a folder of .spacy files of up to this many tokens, such as 1000000."),
    ] = None,
) -> None:
    """Convert a labelled corpus to a .spacy file or to text, and say what it holds."""
    from spacy_seqlab import formats

    options = formats.Options(
        lang=lang,
        format=format,
        encoding=encoding,
        separator=separator,
        columns=columns,
        header=header,
        labels=labels,
        tag_labels=tag_labels,
        scheme=scheme,
        tag=tag,
        sentences_per_doc=sentences_per_doc,
        spans_key=spans_key,
    )
    if shard_tokens is None:
        report = formats.convert(corpus, output, options, to)
    else:
        require(
            to in {None, "spacy"}, "shards are .spacy files.\nLeave out --to or --shard-tokens."
        )
        report = formats.convert_to_shards(corpus, output, options, shard_tokens)
    echo(report.summary())
    for warning in report.warnings():
        echo(warning, err=True)
    echo(f"Wrote {output}")
