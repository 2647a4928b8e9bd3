"""What the segmenter reads: the characters of a text, and the pieces of a corpus's tokens.

A *character* is a grapheme: a letter with its marks, or a whole emoji. A *passage* is the text
between two stretches of whitespace. The segmenter first cuts each passage into *pieces*. Most are
words as they stand. The others are fused tokens, or parts of a word that has a space in it.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from spacy.tokens import Doc

from spacy_seqlab.surface import SurfaceToken, surface_tokens


class Piece(NamedTuple):
    """A piece of a corpus's text, and what it is there."""

    text: str
    touches: bool  # the piece before it, in one passage
    in_multiword: bool = False  # as a word after the first
    after_space: bool = False  # in one word with the piece before it
    words: Sequence[str] = ()  # of a fused token


def characters_of(text: str) -> list[str]:
    return list(as_characters(text))


def as_characters(text: str) -> Sequence[str]:
    """The text itself, where each of its code points is a character."""
    if text.isascii() and "\r" not in text:
        return text
    joining, grapheme = _patterns()
    return grapheme.findall(text) if joining.search(text) else text


@cache
def _patterns() -> tuple[Any, Any]:
    # Imported here, since every spaCy pipeline imports this module.
    import regex

    return regex.compile(r"\P{Grapheme_Cluster_Break=Other}"), regex.compile(r"\X")


def pieces_of(docs: Sequence[Doc]) -> list[list[Piece]]:
    """Those of each Doc, as it would be written."""
    by_doc = [list(surface_tokens(doc)) for doc in docs]
    # Where no two words touch, the spaces are the annotator's, and real text will have none.
    written = any(
        not token.space_after or len(token.words) > 1 for tokens in by_doc for token in tokens[:-1]
    )
    pieces: list[list[Piece]] = []
    for doc, tokens in zip(docs, by_doc, strict=True):
        has_real_spaces = written and not doc.has_unknown_spaces
        pieces.append([])
        touches = False
        for token in tokens:
            if not has_real_spaces:
                touches = bool(pieces[-1]) and not doc[token.tokens.start].is_sent_start
            pieces[-1] += _pieces(token, touches, has_real_spaces)
            touches = not token.space_after
    return list(filter(None, pieces))


def passages_of(pieces: Sequence[Piece]) -> Iterator[tuple[Piece, ...]]:
    starts = [place for place, piece in enumerate(pieces) if not piece.touches]
    return (tuple(pieces[start:end]) for start, end in pairwise([*starts, len(pieces)]))


def _pieces(token: SurfaceToken, touches: bool, has_real_spaces: bool) -> list[Piece]:
    first, *rest = parts = token.text.split()
    if rest:
        later = (Piece(part, not has_real_spaces, after_space=has_real_spaces) for part in rest)
        return [Piece(first, touches), *later]
    if len(token.words) == 1:
        return [Piece(first, touches)]
    if ["".join(token.words)] != parts:
        return [Piece(first, touches, words=tuple(token.words))]
    first, *rest = token.words
    return [Piece(first, touches), *(Piece(word, True, in_multiword=True) for word in rest)]
