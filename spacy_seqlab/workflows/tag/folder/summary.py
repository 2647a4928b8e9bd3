"""What became of a folder's files, in a few lines however many they are."""

import re
from collections import Counter
from collections.abc import Iterable

from spacy_seqlab.formats.report import format_summary
from spacy_seqlab.formats.text.file import printable
from spacy_seqlab.workflows.tag.folder.worker import FileResult

_SHOWN_OF_A_KIND = 3
_PARTICULARS = re.compile(r'".*"|First: .*|Other lines: .*|[0-9][0-9,]*')


class FolderSummary:
    """Counts the files, and keeps a few warnings of each kind."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.counts = Counter(dict.fromkeys(["tagged", "skipped", "failed"], 0))
        self._formats: Counter[str] = Counter()
        self._kinds: Counter[str] = Counter()
        self._shown: dict[str, list[str]] = {}

    def add(self, result: FileResult) -> None:
        if (outcome := result.outcome) is None:
            self.counts["failed" if result.error else "skipped"] += 1
            return
        self.counts.update(tagged=1, documents=outcome.documents, tokens=outcome.tokens)
        self._formats[outcome.found["format"]] += 1
        self.warn(outcome.warnings, outcome.name)

    def warn(self, warnings: Iterable[str], path: str = "") -> None:
        for warning in warnings:
            kind = _PARTICULARS.sub("", warning.replace(path, ""))
            self._kinds[kind] += 1
            if self._kinds[kind] <= _SHOWN_OF_A_KIND:
                if path not in warning:
                    warning = warning.replace("Warning:", f"Warning: {path}:", 1)
                self._shown.setdefault(kind, []).append(printable(warning))

    def warnings(self) -> list[str]:
        lines = []
        for kind, shown in self._shown.items():
            more = self._kinds[kind] - len(shown)
            lines += [*shown, f"  ... and {more:,} more like these."] if more else shown
        return lines

    def summary(self) -> str:
        found: dict[str, str | int] = dict(self.counts)
        if self._formats:
            formats = self._formats.most_common()
            found["format"] = " | ".join(f"{name} ({count:,})" for name, count in formats)
        return format_summary(self.name, found)
