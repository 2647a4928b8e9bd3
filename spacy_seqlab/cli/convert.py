"""`seqlab convert`: a labelled corpus to spaCy's training format."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

DETECTED = "detected"


def convert(
    corpus: Annotated[Path, Argument(metavar="INPUT", help="The labelled corpus.")],
    output: Annotated[Path, Argument(metavar="OUTPUT", help="The .spacy file to write.")],
    lang: Annotated[str, Option(help="The corpus's language, as spaCy names it.")] = "xx",
    format: Annotated[str | None, Option(help="conll or conllu.", show_default=DETECTED)] = None,
    encoding: Annotated[
        str | None, Option(help="Such as utf-8 or cp1251.", show_default=DETECTED)
    ] = None,
    separator: Annotated[
        str | None, Option(help="tab, space or one character.", show_default=DETECTED)
    ] = None,
    columns: Annotated[
        str | None,
        Option(
            help="Each column in order: word, tag, upos, entity, sentence, or _ to skip it.",
            show_default=DETECTED,
        ),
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
            show_default="a whole document, or 10 where none is marked",
        ),
    ] = None,
) -> None:
    """Convert a labelled corpus to a .spacy file, and say what it holds."""
    from spacy_seqlab import formats

    options = formats.Options(
        lang=lang,
        format=format,
        encoding=encoding,
        separator=separator,
        columns=columns,
        scheme=scheme,
        tag=tag,
        sentences_per_doc=sentences_per_doc,
    )
    report = formats.convert(corpus, output, options)
    echo(report.summary())
    for warning in report.warnings():
        echo(warning, err=True)
    echo(f"Wrote {output}")
