"""`seqlab convert`: a labelled corpus to spaCy's training format, or to text."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spacy_seqlab.cli.options import Code, Lang, reads_corpora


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
    lang: Lang = "xx",
    to: Annotated[
        str | None, Option(help="The output's: conll, conllu or jsonl.", show_default="its suffix")
    ] = None,
    shard_tokens: Annotated[
        int | None,
        Option(help="Write a folder of .spacy files of up to this many tokens, such as 1000000."),
    ] = None,
    code: Code = None,
    **reading: Any,
) -> None:
    """Convert a labelled corpus to a .spacy file or to text, and say what it holds."""
    from spacy_seqlab.workflows.convert import convert_corpus

    convert_corpus(corpus, output, lang, to, shard_tokens, code, reading)
