"""The records of a JSON file, whether they are its lines or the items of an array."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from spacy_seqlab.formats.records import stanza
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.text.file import TextFile
from spacy_seqlab.formats.text.foreign import FORMATS_READ

MAX_DEPTH = 100

_NOT_STRUCTURE = re.compile(r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|[^"\[\]{}\n]+')
_SPACE = re.compile(r"\s*")
_ARRAY_OF_RECORDS = re.compile(r'\[(?!\s*")')
# One of Stanza's sentences, whose objects are words and not records.
_ARRAY_OF_WORDS = re.compile(
    r'\[\s*\{(?=[^{}]{0,500}"text":\s*"[^\s"]+")[^{}]{0,500}"(?:ner|upos|xpos)":\s*"'
)
_CONTENT = {"text", "tokens", "words", "paragraphs", "tokenized_text"}
_WRAPPERS = ["data", "examples", "rows", "sentences", "annotations", "records"]


def parse_records(report: CorpusReport) -> Iterator[Record]:
    for value, line, number in _Scanner(report.file).values():
        record = Record({}, report, line, number)
        if (items := _wrapped(value)) is None or number:
            yield from _as_record(value, record)
        else:
            for number, item in enumerate(items, start=1):
                yield from _as_record(item, Record({}, report, line, number))


def _wrapped(value: Any) -> list[Any] | None:
    """The records of an object that only holds them, as in `{"data": [...]}`."""
    if not isinstance(value, dict):
        return None
    lists = {key: item for key, item in value.items() if isinstance(item, list)}
    tokens = lists.get("tokens")
    if tokens and isinstance(tokens[0], list):
        columns = {key: item for key, item in lists.items() if len(item) == len(tokens)}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if any(map(stanza.is_sentence, lists.get("sentences", [])[:1])):
        return lists["sentences"]
    if _CONTENT & value.keys() or isinstance(value.get("data"), dict | str):
        return None
    return next((lists[key] for key in _WRAPPERS if key in lists), None)


def _as_record(value: Any, place: Record) -> Iterator[Record]:
    match value:
        case {"row": dict(fields), "row_idx": _} | dict(fields):
            yield place.holding(fields)
        case [str(text), dict(fields)]:
            yield place.holding({**fields, "text": text})
        case list() if stanza.is_sentence(value):
            yield place.holding(stanza.as_lists(value))
        case None | []:
            place.warn(
                "left out a record that is null" if value is None else "left out an empty list"
            )
        case _:
            wanted = 'an object, or a pair such as [text, {"entities": []}]'
            raise place.unexpected(
                value, wanted, f"Correct the record, or delete it. {FORMATS_READ}"
            )


class _Scanner:
    """Decodes a record at a time, which `json.loads` cannot, so that each has its line."""

    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.text = "\n".join(file.lines)
        self.position = 0
        self.line = 1
        self.decoder = json.JSONDecoder()
        self._check_depth()

    def values(self) -> Iterator[tuple[Any, int, int | None]]:
        """Each value, its line, and its number if it is in an array."""
        self._advance(0)
        while self.position < len(self.text):
            is_sentence = _ARRAY_OF_WORDS.match(self.text, self.position)
            if _ARRAY_OF_RECORDS.match(self.text, self.position) and not is_sentence:
                yield from self._items()
            else:
                yield *self._value(), None

    def _items(self) -> Iterator[tuple[Any, int, int]]:
        self._take("[")
        number = 0
        while not self._take("]"):
            if self.position == len(self.text) or (number and not self._take(",")):
                cause = "not complete JSON: expected a comma or the array's closing bracket"
                raise self.file.error(cause, "Fix the line, or export the file again", self.line)
            number += 1
            yield *self._value(), number

    def _value(self) -> tuple[Any, int]:
        line = self.line
        try:
            value, end = self.decoder.raw_decode(self.text, self.position)
        except json.JSONDecodeError as error:
            fault = f"{error.msg.removesuffix(' at').lower()} at column {error.colno}"
            if error.lineno != line:
                fault += f" of line {error.lineno}"
            cure = "Fix the line, or export the file again"
            raise self.file.error(f"not complete JSON: {fault}", cure, line) from None
        except ValueError:
            raise self.file.error("a number is too long", "Fix the line", line) from None
        self._advance(end)
        return value, line

    def _take(self, mark: str) -> bool:
        if found := self.text.startswith(mark, self.position):
            self._advance(self.position + 1)
        return found

    def _advance(self, position: int) -> None:
        """Move to the first character from `position` on that is not a space."""
        space = _SPACE.match(self.text, position)
        end = space.end() if space else position
        self.line += self.text.count("\n", self.position, end)
        self.position = end

    def _check_depth(self) -> None:
        structure = _NOT_STRUCTURE.sub("", self.text).encode()
        steps = np.zeros(256, np.int8)
        steps[list(b"[{")], steps[list(b"]}")] = 1, -1
        too_deep = steps[np.frombuffer(structure, np.uint8)].cumsum(dtype=np.int32) > MAX_DEPTH
        if too_deep.any():
            raise self.file.error(
                f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels",
                "Close its brackets, or remove the deep values",
                structure.count(b"\n", 0, int(too_deep.argmax())) + 1,
            )
