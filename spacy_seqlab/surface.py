"""How a Doc's words stand in running text: its multiword tokens and its paragraphs.

A *multiword token* is written as one and counts as several words. A Doc holds it in two ways:

- As a token a word. So does a corpus for all of them, and a segmented text where the words spell
  it, as *do* and *n't* do. `doc._.multiword_tokens` has their extents.
- As one *fused* token, such as French *du*. `token._.words` has its words.

Both lie in `doc.user_data` by character offsets, so they survive saving and retokenising.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, Token

# A word of a fused token: its "text", and each label under the name of spaCy's attribute.
Word = dict[str, str]

_EXTENSION = "._."
_MULTIWORD, _FUSED = "seqlab_multiword", "seqlab_words"
_PARAGRAPHS: Any = "seqlab_paragraphs"


class Multiword(NamedTuple):
    """The tokens from `start` up to `end` are the words of one token, which is written `text`."""

    start: int
    end: int
    text: str


class SurfaceToken(NamedTuple):
    """A token as running text has it."""

    text: str
    words: list[str]
    tokens: range  # of the Doc
    space_after: bool


def register_extensions() -> None:
    if not Token.has_extension("words"):
        Token.set_extension("words", getter=words_of)
    if not Doc.has_extension("multiword_tokens"):
        Doc.set_extension("multiword_tokens", getter=multiwords_of)


def words_of(token: Token) -> list[Word] | None:
    """The words of a fused token, or None for any other."""
    data: Any = token.doc.user_data
    return data.get((_EXTENSION, _FUSED, token.idx, token.idx + len(token)))


def set_words(doc: Doc, start_char: int, end_char: int, words: list[Word]) -> None:
    """Make the token between these offsets a fused one."""
    data: Any = doc.user_data
    data[_EXTENSION, _FUSED, start_char, end_char] = words


def fused_tokens(doc: Doc) -> dict[int, list[Word]]:
    """The words of each, by its place in the Doc. To label a word, change it in place."""
    return {start: words for start, end, words in _kept(doc, _FUSED) if end == start + 1}


def multiwords_of(doc: Doc) -> list[Multiword]:
    return [Multiword(*entry) for entry in _kept(doc, _MULTIWORD) if entry[1] > entry[0] + 1]


def set_multiword(doc: Doc, start_char: int, end_char: int, text: str) -> None:
    """Make the tokens between these offsets the words of one multiword token."""
    data: Any = doc.user_data
    data[_EXTENSION, _MULTIWORD, start_char, end_char] = text


def paragraph_starts(doc: Doc) -> list[int] | None:
    """The tokens that start a paragraph, for a corpus that records its running text.

    Without 0 among them, the Doc goes on from the one before. None for any other Doc.
    """
    starts = doc.user_data.get(_PARAGRAPHS)
    return None if starts is None else list(starts)


def set_paragraph_starts(doc: Doc, starts: list[int]) -> None:
    doc.user_data[_PARAGRAPHS] = starts


def part_of(doc: Doc, start: int, end: int) -> Doc:
    """These tokens as a Doc of their own, with their multiword tokens and paragraphs."""
    part, shift = doc[start:end].as_doc(), doc[start].idx
    part.has_unknown_spaces = doc.has_unknown_spaces
    data: Any = part.user_data
    for key in _keys(doc, _MULTIWORD) + _keys(doc, _FUSED):
        if shift <= key[2] and key[3] <= doc[end - 1].idx + len(doc[end - 1]):
            data[(*key[:2], key[2] - shift, key[3] - shift)] = doc.user_data[key]
    if (starts := paragraph_starts(doc)) is not None:
        set_paragraph_starts(part, [at - start for at in starts if start <= at < end])
    return part


def surface_tokens(doc: Doc) -> Iterator[SurfaceToken]:
    """In order, and without whitespace tokens."""
    texts, spaces = [token.text for token in doc], [bool(token.whitespace_) for token in doc]
    multiwords, fused = {own.start: own for own in multiwords_of(doc)}, fused_tokens(doc)
    end = 0
    while end < len(texts):
        start, end, text = multiwords.get(end) or (end, end + 1, texts[end])
        if not text.isspace():
            words = [word["text"] for word in fused[start]] if start in fused else texts[start:end]
            space = spaces[end - 1] or (end < len(texts) and texts[end].isspace())
            yield SurfaceToken(text, words, range(start, end), space)


def _kept(doc: Doc, name: str) -> list[tuple[int, int, Any]]:
    """What stands under this name, with its tokens, if their boundaries are still there."""
    spans = ((doc.char_span(*key[2:]), doc.user_data[key]) for key in sorted(_keys(doc, name)))
    return [(span.start, span.end, value) for span, value in spans if span is not None]


def _keys(doc: Doc, name: str) -> list[Any]:
    keys: Any = doc.user_data.keys()
    return [key for key in keys if type(key) is tuple and key[:2] == (_EXTENSION, name)]
