"""What the output could not hold, counted in constant memory."""

from collections import Counter

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.propositions import PREDICATES

WHITESPACE_TOKEN = "left out a token that is only whitespace, which JSONL keeps"
NO_SPACE = "CoNLL does not record that no space follows a token"


class Omissions:
    """What a writer had to leave out or change, to be told as warnings."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}

    def add(self, message: str, line: int) -> None:
        self._counts[message] += 1
        self._first_lines.setdefault(message, line)

    def extend(self, later: "Omissions") -> None:
        self._counts.update(later._counts)
        self._first_lines = later._first_lines | self._first_lines

    def add_groups(self, sentence: Sentence, keeps_roles: bool = False) -> None:
        """Count the span groups that hold more than the sentence's entities."""
        for key, spans in sentence.groups.items():
            if spans and spans != sentence.entities and not (keeps_roles and key == PREDICATES):
                lost = "predicates and roles, which CoNLL-U keeps"
                lost = lost if key == PREDICATES else f"{key}, which .spacy keeps"
                self.add(f"left out a sentence's {lost}", sentence.lines[0])

    def warnings(self) -> list[str]:
        return [
            f"Warning: {message} ({count:,} in all{self._place(message)})."
            for message, count in self._counts.items()
        ]

    def _place(self, message: str) -> str:
        line = self._first_lines[message]
        return f", first on line {line} of the input" if line else ""
