"""A labelled sentence, as every format reads it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from spacy_seqlab.schemes import Span


class WordLabel(NamedTuple):
    """A kind of label that each word has."""

    field: str  # of `Sentence`
    attribute: str  # of spaCy's token, and its key in JSONL and in the word of a fused token
    column: int  # of CoNLL-U, from 0


WORD_LABELS = (
    WordLabel("tags", "tag", 4),
    WordLabel("upos", "pos", 3),
    WordLabel("morphs", "morph", 5),
    WordLabel("lemmas", "lemma", 2),
)
NO_FEATURES = "_"


class SourceLines(NamedTuple):
    """A sentence as its CoNLL-U file has it, with the comments and blank lines around it."""

    lines: list[str]
    word_rows: list[int]  # the place of each word among the lines
    entity_keys: list[str]  # for each layer, its key in MISC or the number of its column
    has_other_columns: bool  # after the tenth, and not those of roles


class Origin(NamedTuple):
    """Where a reader can find a sentence."""

    unit: str  # "line", "record" or "sentence"
    numbers: Sequence[int]  # for each word, from 1
    file: str = ""
    corpus: str = ""  # the file or folder that the user named


@dataclass(slots=True)
class Sentence:
    """One sentence of a corpus. A label of "" is missing, as is a list that is `None`.

    Args:
        words: Its tokens.
        lines: The line of each word, for messages.
        spaces: Whether a space follows each word.
        tags: Each word's `token.tag_`.
        upos: Each word's `token.pos_`.
        entities: Each a `Span` of this sentence's words. They may overlap. An empty list
            says there are none.
        unlabelled: The words of which the file does not say whether they are in an entity.
        starts_document: Whether a new Doc begins here.
        groups: The spans of each group of `doc.spans`.
        roles: The arguments of each predicate, by its position.
        multiwords: Words that are written as one token. Each is a `Span` of them, with that
            token's text for its type.
        starts_paragraph: Whether a paragraph begins here. None unless the file records its
            running text and its sentences, as CoNLL-U does.
        fused: The words of each fused token, by its position, as in `token._.words`.
        source: The lines that `seqlab tag` puts the labels into. A format leaves it out.
        morphs: Each word's `token.morph`, as in "Case=Nom|Number=Sing", or "_" for no features.
        lemmas: Each word's `token.lemma_`.
        origin: Its place, as the report gives it. A format leaves it out.
    """

    words: list[str]
    lines: Sequence[int]
    spaces: list[bool] | None = None
    tags: list[str] | None = None
    upos: list[str] | None = None
    entities: list[Span] | None = None
    unlabelled: list[int] = field(default_factory=list)
    starts_document: bool = False
    groups: dict[str, list[Span]] = field(default_factory=dict)
    roles: dict[int, list[Span]] = field(default_factory=dict)
    multiwords: list[Span] = field(default_factory=list)
    starts_paragraph: bool | None = None
    fused: dict[int, list[dict[str, str]]] = field(default_factory=dict)
    source: SourceLines | None = None
    morphs: list[str] | None = None
    lemmas: list[str] | None = None
    origin: Origin | None = field(default=None, compare=False, repr=False)


def spaces_in(text: str, words: Sequence[str]) -> list[bool] | None:
    """Whether a space follows each word, or `None` if the words do not spell `text`."""
    spaces = []
    position = 0
    for word in words:
        if not text.startswith(word, position):
            return None
        position = end = position + len(word)
        while text[position : position + 1].isspace():
            position += 1
        spaces.append(position > end or position == len(text))
    return spaces if position == len(text) else None
