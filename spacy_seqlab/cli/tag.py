"""`seqlab tag`: annotate text or a corpus with a trained pipeline."""

import os
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

DETECTED = "detected"
STANDARD = Path("-")


def tag(
    pipeline: Annotated[str, Argument(help="A pipeline's folder or package name.")],
    source: Annotated[
        Path, Argument(metavar="[INPUT]", help="Text or a corpus, or - for standard input.")
    ] = STANDARD,
    output: Annotated[
        Path, Option("--output", "-o", help="The file to write, or - for standard output.")
    ] = STANDARD,
    to: Annotated[
        str | None,
        Option(help="conll, conllu or jsonl.", show_default="the output's suffix, or conll"),
    ] = None,
    format: Annotated[
        str | None,
        Option(help="The input's: text, spacy, or one that convert reads.", show_default=DETECTED),
    ] = None,
    paragraphs: Annotated[
        bool, Option("--paragraphs", help="Read plain text, with a blank line between documents.")
    ] = False,
    encoding: Annotated[
        str | None, Option(help="The input's, such as utf-8 or cp1251.", show_default=DETECTED)
    ] = None,
    separator: Annotated[str | None, Option(help="As in convert.", show_default=DETECTED)] = None,
    columns: Annotated[str | None, Option(help="As in convert.", show_default=DETECTED)] = None,
    header: Annotated[bool | None, Option(help="As in convert.", show_default=DETECTED)] = None,
    labels: Annotated[str | None, Option(help="As in convert.")] = None,
    sentences_per_doc: Annotated[int | None, Option(help="As in convert.")] = None,
    spans_key: Annotated[
        str | None,
        Option(help="The one span group to write.", show_default="the entities and every group"),
    ] = None,
    code: Annotated[
        Path | None, Option(help="A Python file that registers functions which the pipeline uses.")
    ] = None,
) -> None:
    """Tag plain text or a corpus, and write CoNLL, CoNLL-U or JSONL."""
    from spacy_seqlab.formats import Options
    from spacy_seqlab.tagging import choose_format, tag_file
    from spacy_seqlab.tagging.loading import load_with_code

    target = sys.stdout.buffer if output == STANDARD else output
    to = choose_format(target, to)
    try:
        # What a user's component prints must not land among the tokens.
        with redirect_stdout(sys.stderr):
            nlp = load_with_code(pipeline, code)
            options = Options(
                lang=nlp.lang or "xx",
                format=format,
                encoding=encoding,
                separator=separator,
                columns=columns,
                header=header,
                labels=labels,
                sentences_per_doc=sentences_per_doc,
            )
            stream = sys.stdin.buffer if source == STANDARD else source
            outcome = tag_file(
                nlp, stream, target, options, to=to, paragraphs=paragraphs, spans_key=spans_key
            )
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    for message in [outcome.summary(), *outcome.warnings]:
        echo(message, err=True)
    if output != STANDARD:
        echo(f"Wrote {output}", err=True)
