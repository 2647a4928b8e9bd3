"""One JSON object, with its place in the file and checked access to its values."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.places import RECORD
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Origin
from spacy_seqlab.formats.text.file import printable

_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(slots=True)
class Record:
    """One JSON object of a file, whose faults are reported with its line."""

    fields: dict[str, Any]
    report: CorpusReport
    line: int
    # Its place in an array, since a whole array is often one line.
    number: int | None = None

    def holding(self, fields: dict[str, Any]) -> "Record":
        return replace(self, fields=fields)

    def at(self, line: int | None) -> "Record":
        """For a fault in a span that has a line of its own."""
        return replace(self, line=line) if line else self

    def origin(self, n_words: int) -> Origin | None:
        """That of a sentence in it, or None where its line says enough."""
        return Origin(RECORD, [self.number] * n_words) if self.number else None

    def first(self, *keys: str) -> Any:
        """The value of the first of these keys that has one."""
        return next((self.fields[key] for key in keys if self.fields.get(key) is not None), None)

    def error(self, cause: str, cure: str) -> SeqlabError:
        where = f", in record {self.number}" if self.number else ""
        return self.report.file.error(cause + where, cure, self.line)

    def warn(self, message: str, example: str = "") -> None:
        where = f"record {self.number}" if self.number else ""
        self.report.warn(message, self.line, ", ".join(filter(None, [where, example])))

    def unexpected(
        self, value: Any, wanted: str, cure: str = "Correct the record, or delete it"
    ) -> SeqlabError:
        found = json.dumps(value, ensure_ascii=False)
        found = printable(found[:60]) + ("..." if len(found) > 60 else "")
        return self.error(f"expected {wanted}, found {found}", cure)

    def string(self, value: Any, wanted: str) -> str:
        if not isinstance(value, str):
            raise self.unexpected(value, wanted)
        if _SURROGATE.search(value):
            cure = r"Restore the character, or write \ufffd in its place"
            raise self.error("a string holds half of a character, such as a cut emoji", cure)
        return value

    def label(self, value: Any) -> str:
        """A label or its number as text. One that is missing is empty."""
        if type(value) is int:
            return str(value)
        return "" if value is None else self.string(value, "a label").strip()

    def offset(self, value: Any) -> int:
        # Tables turn whole numbers into 3.0 or "3".
        if not re.fullmatch(r"[0-9]{1,15}(\.0)?", str(value)):
            raise self.unexpected(value, "an offset of 0 or more")
        return int(float(value))

    def objects(self, value: Any, wanted: str) -> list[dict[str, Any]]:
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise self.unexpected(value, f"a list of {wanted}")
        return value
