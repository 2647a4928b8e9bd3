"""What reading a corpus found: its guesses, its counts, and whatever a user should check."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile, place, printable, quote

_LABELS_SHOWN = 8
_LINES_SHOWN = 20
_LONG_SENTENCE = 2000
_LONG_DOCUMENT = 100_000
_MANY_TAGS = 200
# The kinds of word are only compared with the kinds of tag, so they need not grow with the corpus.
_ENOUGH_WORDS = 100_000


class CorpusTotals:
    """How much a corpus holds, counted a document at a time."""

    def __init__(self) -> None:
        self.documents = self.sentences = self.tokens = self.untagged = self.unlabelled = 0
        self.lemmas = self.morphs = 0
        self.words: set[str] = set()
        self.tags: Counter[str] = Counter()
        self.types: Counter[str] = Counter()
        self.groups: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, document: Sequence[Sentence]) -> None:
        self.documents += 1
        self.sentences += len(document)
        for sentence in document:
            self.tokens += len(sentence.words)
            self.unlabelled += len(sentence.unlabelled)
            if len(self.words) < _ENOUGH_WORDS:
                self.words.update(sentence.words)
            self.tags.update(sentence.tags or [])
            self.lemmas += sum(map(bool, sentence.lemmas or []))
            self.morphs += sum(map(bool, sentence.morphs or []))
            self.types.update(span.type for span in sentence.entities or [])
            roles = (("roles", spans) for spans in sentence.roles.values())
            for key, spans in [*sentence.groups.items(), *roles]:
                self.groups[key].update(span.type for span in spans)
        self.untagged += self.tags.pop("", 0)


class CorpusReport:
    """What reading a corpus detected and counted, in `found`, and its warnings."""

    def __init__(self, file: TextFile) -> None:
        self.file = file
        packing = ", gzip" if file.compressed else ""
        self.found = {"format": "", "encoding": file.encoding + packing}
        self._lines_by_warning: dict[str, list[int | None]] = {}
        self._examples: dict[str, str] = {}
        self._other_warnings: list[str] = []
        if file.encoding_guessed:
            self.warn(f"{file.encoding_note()}, name the encoding with --encoding")

    def warn(self, message: str, line: int | None = None, example: str = "") -> None:
        """Note something for the user to check.

        Args:
            message: What is odd. Warnings with the same message are counted as one.
            line: Where it is, counted from 1.
            example: Text to show for the first such warning.
        """
        self._lines_by_warning.setdefault(message, []).append(line and line + self.file.skipped)
        self._examples.setdefault(message, example)

    def for_batch(self, batch: TextFile) -> "CorpusReport":
        """For later lines of the file. It shares these warnings, but not what was found."""
        report = copy(self)
        report.file, report.found = batch, {}
        return report

    def warn_of_output(self, warning: str) -> None:
        self._other_warnings.append(warning)

    def warnings(self) -> list[str]:
        return self._other_warnings + list(map(self._spell, self._lines_by_warning))

    def include(self, other: "CorpusReport") -> None:
        """Add what was found in one file of a folder."""
        self._other_warnings += other.warnings()
        for name, value in other.found.items():
            values = filter(None, [*self.found.get(name, "").split(" | "), value])
            self.found[name] = " | ".join(dict.fromkeys(values))

    def summary(self) -> str:
        return format_summary(self.file.name, self.found)

    def conclude(self, totals: CorpusTotals) -> None:
        """Add the corpus's totals, and warn of any that suggest a misreading."""
        tags, types, groups = totals.tags, totals.types, totals.groups
        self.found |= {
            "documents": f"{totals.documents:,}",
            "sentences": f"{totals.sentences:,}",
            "tokens": f"{totals.tokens:,}",
            "tags": _describe(tags, totals.untagged),
            "entities": _describe(types, totals.unlabelled),
        }
        for name, count in [("features", totals.morphs), ("lemmas", totals.lemmas)]:
            if count:
                self.found[name] = f"known for {count:,} of the tokens"
        # By a name that no other line of the summary has.
        self.found |= {f"[{key}]": _describe(labels, 0) for key, labels in groups.items()}
        self._warn_of_spelling(tags)
        self._warn_of_spelling(types)
        if len(tags) > max(len(totals.words), _MANY_TAGS):
            self.warn("there are more kinds of tag than of word: check the order with --columns")
        if not (tags or types or groups or self.found["format"] == "words"):
            self.warn("the file has no tags and no entities")

    def _spell(self, message: str) -> str:
        lines = self._lines_by_warning[message]
        text = f"Warning: {place(self.file.name, lines[0])}: {message}"
        text += f" ({len(lines):,} in all)." if lines[0] else "."
        if example := self._examples[message]:
            text += f" First: {example}."
        if others := list(dict.fromkeys(lines))[1:]:
            more = ", ..." if len(others) > _LINES_SHOWN else "."
            text += f" Other lines: {', '.join(map(str, others[:_LINES_SHOWN]))}{more}"
        return text

    def _warn_of_spelling(self, labels: Iterable[str]) -> None:
        spellings: dict[str, str] = {}
        for label in labels:
            plain = unicodedata.normalize("NFKC", label).casefold()
            plain = plain.removesuffix(".") if plain[:1].isalpha() else plain
            if (first := spellings.setdefault(plain, label)) != label:
                way = "case" if first.casefold() == label.casefold() else "how they are typed"
                self.warn(f"the labels {quote(first)} and {quote(label)} differ only in {way}")

    def warn_of_lengths(self, documents: list[list[Sentence]]) -> None:
        for sentences in documents:
            if len(sentences) > 1 and sum(len(s.words) for s in sentences) > _LONG_DOCUMENT:
                self.warn(
                    f"a document of over {_LONG_DOCUMENT:,} tokens: see --sentences-per-doc",
                    sentences[0].lines[0],
                )
            for sentence in sentences:
                if len(sentence.words) > _LONG_SENTENCE:
                    self.warn(
                        f"a sentence of over {_LONG_SENTENCE:,} tokens: a blank line ends each",
                        sentence.lines[0],
                    )
        lengths = [len(sentence.words) for sentences in documents for sentence in sentences]
        if len(lengths) > 2 and max(lengths) == 1:
            self.warn("every sentence is one token: blank lines belong only between sentences")


def format_summary(title: str, rows: Mapping[str, str | int]) -> str:
    cells = (f"{cell:,}" if isinstance(cell, int) else printable(cell) for cell in rows.values())
    return "\n".join([title, *map("  {:<10} {}".format, rows, cells)])


def _describe(labels: Counter[str], missing: int) -> str:
    shown = [f"{label} {count:,}" for label, count in labels.most_common(_LABELS_SHOWN)]
    if len(labels) > _LABELS_SHOWN:
        shown.append("...")
    kinds = "1 label" if len(labels) == 1 else f"{len(labels):,} labels"
    text = f"{labels.total():,} with {kinds}: {', '.join(shown)}" if labels else "none"
    return f"{text}; missing on {missing:,} of the tokens" if missing else text
