"""Saving spans that start or end inside a token: the token is split, or the span is moved."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from spacy_seqlab.formats.records.texts import MarkedText
from spacy_seqlab.formats.records.tokens import TokenisedText
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.formats.token_cuts import kind_of_cut

_MOST_LETTERS_OFF = 2


def fitted(item: MarkedText, tokens: TokenisedText, start: int, end: int) -> tuple[int, int] | None:
    """The span with each edge at a token's, or where one can be split. None if that cannot be."""
    text, splits = item.text, not (tokens.listed or tokens.whole.tags)
    first, last = bisect_right(tokens.ends, start), bisect_left(tokens.starts, end) - 1
    edges = []
    for at, token, is_start in [(start, first, True), (end, last, False)]:
        before, after = tokens.starts[token], tokens.ends[token]
        outer, inner = (before, after) if is_start else (after, before)
        outside, inside = text[slice(*sorted((at, outer)))], text[slice(*sorted((at, inner)))]
        if not outside.strip():
            edges.append(at)
        elif kind_of_cut(text, at, is_start):
            if not splits:
                return None
            edges.append(at)
        elif _is_slip(outside, inside):
            edges.append(outer)
        elif first < last and _is_slip(inside, outside):
            edges.append(inner)
        else:
            return None
    covered = text[edges[0] : edges[1]]
    if not covered.strip():
        return None
    return edges[1] - len(covered.lstrip()), edges[0] + len(covered.rstrip())


def split_at(
    item: MarkedText, tokens: TokenisedText, edges: Sequence[tuple[int, int | None]]
) -> TokenisedText:
    """With a token's edge at each of these offsets, which come with their lines."""
    cuts = set()
    for at, line in edges:
        token = bisect_right(tokens.ends, at)
        if token < len(tokens.starts) and tokens.starts[token] < at and at not in cuts:
            parts = item.text[tokens.starts[token] : at], item.text[at : tokens.ends[token]]
            if all(map(str.strip, parts)):
                example = " and ".join(map(quote, parts))
                item.record.at(line).warn("split a token at the edge of a span", example)
                cuts.add(at)
    if not cuts:
        return tokens
    starts, ends = sorted([*tokens.starts, *cuts]), sorted([*tokens.ends, *cuts])
    words = [item.text[start:end] for start, end in zip(starts, ends, strict=True)]
    spaces = [end < after for end, after in zip(ends, [*starts[1:], len(item.text)], strict=True)]
    sentences = {bisect_left(starts, tokens.starts[token]) for token in tokens.sentence_starts}
    whole = Sentence(words, [item.record.line] * len(words), spaces)
    return TokenisedText(whole, starts, ends, sentences, listed=False)


def _is_slip(part: str, rest: str) -> bool:
    """In a script with no case, a letter or two is often a word of its own."""
    is_short = len(part) <= _MOST_LETTERS_OFF and len(part) < len(rest)
    return is_short and all(char.isdigit() or char.lower() != char.upper() for char in part)
