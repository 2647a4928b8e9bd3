"""What a user may say about a corpus. Whatever is `None` is detected."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from spacy.util import get_lang_class

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.schemes import SCHEMES


@dataclass(frozen=True)
class Options:
    """How to read a corpus. Whatever is `None` is detected.

    Args:
        lang: spaCy's code for the language, for tokenising and for legacy encodings.
        format: The name of a format, such as "conll", "json" or one that you registered.
        encoding: Such as "utf-8" or "cp1251".
        separator: Between columns: "tab", "space" or one character.
        columns: The type of each column, as in "word,tag,_,entity".
        scheme: Of the entity labels: "IOB1", "BIO", "BILOU", "BIOES" or "BMES".
        tag: Which is `token.tag_` where a corpus has both: "xpos" or "upos".
        sentences_per_doc: The most in one Doc. By default a marked document, or else 4.
        header: Whether the first row names the columns.
        labels: Names for numbered labels, from 0, as in "O,B-PER,I-PER", or a file of them.
        tag_labels: The same for numbered tags beside the entities.
        spans_key: The span group to put the spans in. By default they are `doc.ents`.
        outside: The label of a token in no entity, where it is not "O", "0" or "OTHER".
        entities_from: What holds the entities, with commas between: CoNLL-U's MISC keys or column
            numbers, as in "NE,11", WebAnno's layers, a record's keys or a row's columns of lists.
    """

    lang: str = "xx"
    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    columns: str | None = None
    scheme: str | None = None
    tag: str = "xpos"
    sentences_per_doc: int | None = None
    header: bool | None = None
    labels: str | None = None
    tag_labels: str | None = None
    spans_key: str | None = None
    outside: str | None = None
    entities_from: str | None = None

    def __post_init__(self) -> None:
        try:
            get_lang_class(self.lang)
        except (ImportError, AttributeError, TypeError, ValueError):
            raise SeqlabError(
                f'--lang: spaCy has no language "{self.lang}".\n'
                "Give a code such as en or es, or xx for any other language."
            ) from None
        require_choice("--tag", self.tag, ["xpos", "upos"])
        if self.scheme:
            require_choice("--scheme", self.scheme.upper(), SCHEMES)
        if self.separator and len(self.separator) > 1:
            require_choice("--separator", self.separator, ["tab", "space", "one character"])
        require(
            self.sentences_per_doc is None or self.sentences_per_doc > 0,
            f"--sentences-per-doc must be 1 or more, not {self.sentences_per_doc}.",
        )


def as_typed(value: str) -> str:
    """An option's value from a user's file, as any shell takes it."""
    return value if re.fullmatch(r"[\w,.:/-]+", value) else quote(value)


def require_choice(option: str, value: str, choices: Collection[str]) -> None:
    require(value in choices, f'{option} cannot take "{value}".\nUse one of: {", ".join(choices)}.')
