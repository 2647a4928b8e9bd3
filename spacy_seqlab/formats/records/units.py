"""What offsets count. Tools that run in a browser may count an emoji as two, or CRLF as one."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate

from spacy_seqlab.formats.records.texts import Mark, MarkedText
from spacy_seqlab.formats.records.tokens import TokenisedText

_CHARACTERS = "characters"
# The width of each character, for each unit.
_UNITS: dict[str, Callable[[str], list[int]]] = {
    "UTF-16 units": lambda text: [1 + (char > "\uffff") for char in text],
    "characters, with CRLF as one": lambda text: [int(char != "\r") for char in text],
}
# Too like the others on most texts to be told by token edges, so every quote must bear them out.
_QUOTED_UNITS: dict[str, Callable[[str], list[int]]] = {
    "characters, with a line end as two": lambda text: [1 + (char == "\n") for char in text],
    "UTF-8 bytes": lambda text: [len(char.encode()) for char in text],
}
_UNEVEN = re.compile("[\r\U00010000-\U0010ffff]")
# Label Studio quotes a line break as a backslash and an n.
_SPACING = re.compile(r"\s|\\[nr]")


def count_in_characters(texts: Sequence[MarkedText], tokenised: Sequence[TokenisedText]) -> None:
    """Restate the spans of each text, in the unit that their quotes and the whole file bear out."""
    uneven = []
    misfits: Counter[str] = Counter()
    for item, tokens in zip(texts, tokenised, strict=True):
        if not item.marks:
            continue
        item.marks = [_from_tokens(item, mark, tokens) for mark in item.marks]
        if _UNEVEN.search(item.text):
            readings = {_CHARACTERS: item.marks} | {
                unit: _restate(item.marks, widths(item.text)) for unit, widths in _UNITS.items()
            }
            starts, ends = set(tokens.starts), set(tokens.ends)
            for unit, marks in readings.items():
                misfits[unit] += sum((m.start not in starts) + (m.end not in ends) for m in marks)
            uneven.append((item, readings))
    for item, readings in uneven:
        faults = {
            unit: (sum(misquotes(mark, item.text) for mark in marks), misfits[unit])
            for unit, marks in readings.items()
            if unit == _CHARACTERS or all(m.start <= m.end <= len(item.text) for m in marks)
        }
        unit = min(faults, key=faults.__getitem__)
        if readings[unit] != item.marks:
            item.record.warn(f"read a text's offsets as {unit}, which fit its words")
            item.marks = readings[unit]
    for item in texts:
        _recount_by_quotes(item)


def _recount_by_quotes(item: MarkedText) -> None:
    if not item.marks or not any(misquotes(mark, item.text) for mark in item.marks):
        return
    for unit, widths in _QUOTED_UNITS.items():
        marks = _restate(item.marks, widths(item.text))
        if not any(mark.end > len(item.text) or misquotes(mark, item.text) for mark in marks):
            item.record.warn(f"read a text's offsets as {unit}, which fit its words")
            item.marks = marks
            return


def misquotes(mark: Mark, text: str) -> bool:
    if mark.quoted is None:
        return False
    return _SPACING.sub("", mark.quoted) != _SPACING.sub("", text[mark.start : mark.end])


def _from_tokens(item: MarkedText, mark: Mark, tokens: TokenisedText) -> Mark:
    if not mark.counts_tokens:
        return mark
    if not tokens.listed or not mark.start < mark.end <= len(tokens.starts):
        cause = f"the record does not list the tokens {mark.start} to {mark.end - 1} of a span"
        raise item.record.error(cause, 'Correct "token_start" and "token_end", or add "tokens"')
    return mark._replace(start=tokens.starts[mark.start], end=tokens.ends[mark.end - 1])


def _restate(marks: list[Mark], widths: list[int]) -> list[Mark]:
    """An offset that is no character's edge in this unit is put past the end."""
    edges = list(enumerate(accumulate(widths, initial=0)))
    starts = {offset: index for index, offset in edges}
    ends = {offset: index for index, offset in reversed(edges)}
    return [
        mark
        if mark.counts_tokens
        else mark._replace(
            start=starts.get(mark.start, len(edges)), end=ends.get(mark.end, len(edges))
        )
        for mark in marks
    ]
