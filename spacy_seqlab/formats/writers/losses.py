"""What the output could not hold, counted in constant memory."""

from collections import Counter


class Losses:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}

    def add(self, message: str, line: int) -> None:
        self._counts[message] += 1
        self._first_lines.setdefault(message, line)

    def warnings(self) -> list[str]:
        return [
            f"Warning: {message} ({count:,} in all{self._place(message)})."
            for message, count in self._counts.items()
        ]

    def _place(self, message: str) -> str:
        line = self._first_lines[message]
        return f", first on line {line} of the input" if line else ""
