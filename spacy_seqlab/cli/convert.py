"""`seqlab convert`: a labelled corpus to spaCy's training format, or to text."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, echo

from spacy_seqlab.cli.options import reads_corpora
from spacy_seqlab.errors import require


@reads_corpora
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
    to: Annotated[
        str | None, Option(help="The output's: conll, conllu or jsonl.", show_default="its suffix")
    ] = None,
    shard_tokens: Annotated[
        int | None,
        Option(help="Write a folder of .spacy files of up to this many tokens, such as 1000000."),
    ] = None,
    **reading: Any,
) -> None:
    """Convert a labelled corpus to a .spacy file or to text, and say what it holds."""
    from spacy_seqlab import formats

    options = formats.Options(lang, **reading)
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
