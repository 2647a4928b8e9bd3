"""What a user may say about a corpus. Whatever is `None` is detected."""

from collections.abc import Collection
from dataclasses import dataclass

from spacy.util import get_lang_class

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.schemes import SCHEMES


@dataclass(frozen=True)
class Options:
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


def require_choice(option: str, value: str, choices: Collection[str]) -> None:
    require(value in choices, f'{option} cannot take "{value}".\nUse one of: {", ".join(choices)}.')
