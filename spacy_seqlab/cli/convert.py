"""`seqlab convert`: a labelled corpus to spaCy's training format, or to text."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

DETECTED = "detected"


def convert(
    corpus: Annotated[Path, Argument(metavar="INPUT", help="The corpus: a file or a folder.")],
    output: Annotated[
        Path, Argument(metavar="OUTPUT", help="A .spacy, .conll, .conllu or .jsonl file.")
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
    encoding: Annotated[
        str | None, Option(help="Such as utf-8 or cp1251.", show_default=DETECTED)
    ] = None,
    separator: Annotated[
        str | None, Option(help="tab, space or one character.", show_default=DETECTED)
    ] = None,
    columns: Annotated[
        str | None,
        Option(
            help="Each column in order: word, tag, upos, entity, sentence, document, or _.",
            show_default=DETECTED,
        ),
    ] = None,
    header: Annotated[
        bool | None, Option(help="Whether the first row names the columns.", show_default=DETECTED)
    ] = None,
    labels: Annotated[
        str | None,
        Option(help="Names for numbered labels, from 0: O,B-PER,I-PER, or a file of them."),
    ] = None,
    tag_labels: Annotated[
        str | None, Option(help="The same for numbered tags beside the entities.")
    ] = None,
    scheme: Annotated[
        str | None, Option(help="IOB1, BIO, BILOU, BIOES or BMES.", show_default=DETECTED)
    ] = None,
    tag: Annotated[
        str, Option(help="Which is the tag, where a corpus has both: xpos or upos.")
    ] = "xpos",
    sentences_per_doc: Annotated[
        int | None,
        Option(
            help="The most sentences in one Doc.",
            show_default="a whole document, or 4 where none is marked",
        ),
    ] = None,
    spans_key: Annotated[
        str | None, Option(help="The span group to put the spans in.", show_default="doc.ents")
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
    report = formats.convert(corpus, output, options, to)
    echo(report.summary())
    for warning in report.warnings():
        echo(warning, err=True)
    echo(f"Wrote {output}")
