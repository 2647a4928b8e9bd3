"""Arguments and options that several commands take."""

import inspect
from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

DETECTED = "detected"

Pipeline = Annotated[str, Argument(help="A pipeline's folder or package name.")]
TestCorpus = Annotated[Path, Argument(help="A corpus or .spacy file to score on.")]
TrainingCorpus = Annotated[
    Path, Option(help="The training corpus, for known words and the baseline.")
]
Lang = Annotated[str, Option(help="The corpus's language, as spaCy names it.")]
Code = Annotated[
    str | None, Option(help="A Python file that registers functions or formats of your own.")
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
        help="Each in order: word, tag, upos, lemma, feats, entity (once a layer), sentence, "
        "document or _.",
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
Outside = Annotated[
    str | None, Option(help="The label of a token in no entity.", show_default="O, 0 or OTHER")
]
EntitiesFrom = Annotated[
    str | None,
    Option(
        help="What holds the entities, the outermost first: CoNLL-U's MISC keys or column numbers, "
        "WebAnno's layers, a record's keys or a row's columns of lists.",
        show_default=DETECTED,
    ),
]

_PANEL = "How to read the corpus"
_READING: dict[str, tuple[Any, Any]] = {
    "format": (
        Annotated[
            str | None,
            Option(
                help="The input's: conll, conllu, csv, dialogue, inline, json, words or your own.",
                show_default=DETECTED,
            ),
        ],
        None,
    ),
    "encoding": (Encoding, None),
    "separator": (Separator, None),
    "columns": (Columns, None),
    "header": (Header, None),
    "labels": (Labels, None),
    "tag_labels": (
        Annotated[str | None, Option(help="The same for numbered tags beside the entities.")],
        None,
    ),
    "scheme": (
        Annotated[
            str | None, Option(help="IOB1, BIO, BILOU, BIOES or BMES.", show_default=DETECTED)
        ],
        None,
    ),
    "tag": (
        Annotated[str, Option(help="Which is the tag, where a corpus has both: xpos or upos.")],
        "xpos",
    ),
    "sentences_per_doc": (SentencesPerDoc, None),
    "spans_key": (
        Annotated[
            str | None, Option(help="The span group to put the spans in.", show_default="doc.ents")
        ],
        None,
    ),
    "outside": (Outside, None),
    "entities_from": (EntitiesFrom, None),
}


def reads_corpora(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options for reading a corpus, which it takes as `**reading`."""
    *own, _ = inspect.signature(command).parameters.values()
    for name, (annotation, default) in _READING.items():
        kind, option = annotation.__origin__, copy(annotation.__metadata__[0])
        option.rich_help_panel = _PANEL
        own.append(
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=default,
                annotation=Annotated[kind, option],
            )
        )
    command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return command
