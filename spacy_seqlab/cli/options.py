"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DETECTED = "detected"

Pipeline = Annotated[str, Argument(help="A pipeline's folder or package name.")]
Code = Annotated[
    Path | None, Option(help="A Python file that registers functions which the pipeline uses.")
]
Encoding = Annotated[
    str | None, Option(help="The input's, such as utf-8 or cp1251.", show_default=DETECTED)
]
Separator = Annotated[
    str | None, Option(help="Between columns: tab, space or one character.", show_default=DETECTED)
]
Columns = Annotated[
    str | None,
    Option(
        help="Each column in order: word, tag, upos, entity, sentence, document, or _.",
        show_default=DETECTED,
    ),
]
Header = Annotated[
    bool | None, Option(help="Whether the first row names the columns.", show_default=DETECTED)
]
Labels = Annotated[
    str | None, Option(help="Names for numbered labels, from 0: O,B-PER,I-PER, or a file of them.")
]
SentencesPerDoc = Annotated[
    int | None,
    Option(
        help="The most sentences of a corpus in one Doc.",
        show_default="a whole document, or 4 where none is marked",
    ),
]
