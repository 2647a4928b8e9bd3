"""Cutting plain text into documents: lines, paragraphs or whole files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from spacy.pipeline import Sentencizer

LINE, PARAGRAPH, FILE = UNITS = "line", "paragraph", "file"
# The key in `nlp.meta` for what a training document was.
TRAINING_DOCUMENTS = "training_documents"

# In characters, for a document of several lines that the user has not asked for.
_LONGEST = 500_000
_ALWAYS_WHOLE = 20_000
_TIMES_THE_TRAINING = 4

_STOPS = frozenset(Sentencizer.default_punct_chars) | {"…"}
_CLOSERS = "\"')]}”’»」』） \t"
_FIRST_LETTER = re.compile(r"(?:^[\W\d_]*|[.!?]\s+)([^\W\d_])")
_NARROWEST, _WIDEST = 25, 200
_LONGEST_WORD = 20

Numbered = Iterable[tuple[int, str]]


class Passage(NamedTuple):
    """Text that is still to be tokenised."""

    text: str
    line: int
    unit: str = LINE


class Cutting(NamedTuple):
    """What a document is to be, why, and what the user should check."""

    unit: str
    reason: str = ""
    warning: str = ""
    longest: int | None = None


def describe_documents(texts: Iterable[str]) -> dict[str, Any]:
    """What plain text has to be cut into, to look like these training documents."""
    units, longest = [], 0
    for text in texts:
        lines = text.strip().splitlines()
        units.append(LINE if len(lines) < 2 else PARAGRAPH if all(map(str.strip, lines)) else FILE)
        longest = max(longest, len(text))
    # A stray line break in a few records does not make the corpus one of whole documents.
    enough, files = len(units) / 4, units.count(FILE)
    unit = (
        FILE if files > enough else PARAGRAPH if files + units.count(PARAGRAPH) > enough else LINE
    )
    return {"unit": unit, "longest": longest}


def choose_cutting(head: list[str], rest: Iterator[str], trained_on: dict[str, Any]) -> Cutting:
    """By the training documents, or else by the text. It may move more lines to `head`."""
    unit = trained_on.get("unit")
    longest = min(max(_TIMES_THE_TRAINING * trained_on.get("longest", 0), _ALWAYS_WHOLE), _LONGEST)
    if unit in (PARAGRAPH, FILE) and not _has_sentence_a_line(head):
        if unit == PARAGRAPH or _ends_within(longest, head, rest):
            return Cutting(unit, "as in training", longest=longest)
        warning = (
            "far longer than any training document, so it was read by paragraphs: "
            "give each document a file, or add --documents file."
        )
        return Cutting(PARAGRAPH, warning=warning, longest=longest)
    breaks = [pair for pair in pairwise(map(str.rstrip, head)) if all(pair)]
    running_on = _running_on(breaks) if _STOPS.intersection("".join(head)) else []
    if _is_wrapped(head, breaks, running_on):
        warning = (
            "the lines are wrapped, so they were read by paragraphs: "
            "if each line is a document, add --documents line."
        )
        return Cutting(PARAGRAPH, warning=warning, longest=_LONGEST)
    in_lower_case = sum(after.lstrip()[0].islower() for _, after in running_on)
    if in_lower_case * 4 > len(breaks) and _has_sentence_case(head):
        warning = (
            "sentences seem to run over line ends, and each line was tagged by itself: "
            "to join them, add --documents paragraph."
        )
        return Cutting(LINE, warning=warning)
    return Cutting(LINE)


def passages(numbered: Numbered, cutting: Cutting) -> Iterator[Passage]:
    if cutting.unit == LINE:
        yield from (Passage(line, number) for number, line in numbered if line.strip())
    elif cutting.unit == FILE:
        if (text := "\n".join(line for _, line in numbered)).strip():
            yield Passage(text, 1, FILE)
    else:
        for has_text, group in groupby(numbered, key=lambda pair: bool(pair[1].strip())):
            if has_text:
                yield from _paragraph(group, cutting.longest)


def _paragraph(numbered: Numbered, longest: int | None) -> Iterator[Passage]:
    """One that is too long is cut where a line ends a sentence, or failing that at any line."""
    lines: list[str] = []
    size = 0
    for number, line in numbered:
        lines.append(line)
        size += len(line) + 1
        if longest and size > longest * (1 if _ends_sentence(line) else 2):
            yield Passage("\n".join(lines), number + 1 - len(lines), PARAGRAPH)
            lines, size = [], 0
    if lines:
        yield Passage("\n".join(lines), number + 1 - len(lines), PARAGRAPH)


def _ends_within(characters: int, head: list[str], rest: Iterator[str]) -> bool:
    size = sum(map(len, head)) + len(head)
    while size <= characters and (line := next(rest, None)) is not None:
        head.append(line)
        size += len(line) + 1
    return size <= characters


def _ends_sentence(line: str) -> bool:
    return line.rstrip(_CLOSERS)[-1:] in _STOPS


def _has_sentence_a_line(head: list[str]) -> bool:
    lines = "\n".join(head).strip().split("\n")
    return len(lines) > 2 and all(lines) and sum(map(_ends_sentence, lines)) >= 0.9 * len(lines)


def _has_sentence_case(lines: list[str]) -> bool:
    """In text that is all in lower case, a line's first letter says nothing."""
    return any(not letter.islower() for letter in _FIRST_LETTER.findall("\n".join(lines)))


def _running_on(breaks: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(line, after) for line, after in breaks if not _ends_sentence(line)]


def _is_wrapped(
    head: list[str], breaks: Sequence[tuple[str, str]], running_on: Sequence[tuple[str, str]]
) -> bool:
    """Whether most lines stop in mid-sentence, where the next word would not have fitted."""
    if not running_on:
        return False
    lengths = sorted(len(line) for line, _ in breaks)
    width = lengths[len(lengths) * 9 // 10]
    carried = []
    for line, after in running_on:
        word = after.split()[0]
        # A script with no spaces wraps at any character.
        needed = len(word) + 1 if len(word) <= _LONGEST_WORD else 1
        if 0.9 * width < len(line) + needed:
            carried.append(word)
    continuing = sum(word[0].isalpha() and not word[0].isupper() for word in carried)
    return (
        _NARROWEST <= width <= _WIDEST
        and len(carried) * 2 > len(breaks)
        and continuing * 3 >= len(carried)
        and _has_sentence_case(head)
    )
