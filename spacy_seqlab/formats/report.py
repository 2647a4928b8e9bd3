"""What reading a corpus found: its guesses, its counts, and whatever a user should check."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text import TextFile, place, printable, quote

_LABELS_SHOWN = 8
_LONG_SENTENCE = 2000
_LONG_DOCUMENT = 100_000
_MANY_TAGS = 200


class Report:
    def __init__(self, file: TextFile) -> None:
        self.file = file
        packing = ", gzip" if file.compressed else ""
        self.found = {"format": "", "encoding": file.encoding + packing}
        self._lines_by_warning: dict[str, list[int | None]] = {}
        if file.encoding_guessed:
            self._warn_of_encoding()

    def warn(self, message: str, line: int | None = None) -> None:
        """Note something to check. Warnings with the same message are counted as one."""
        self._lines_by_warning.setdefault(message, []).append(line)

    def warnings(self) -> list[str]:
        return [
            f"Warning: {place(self.file.name, lines[0])}: {message}"
            + (f" ({len(lines):,} in all)." if lines[0] else ".")
            for message, lines in self._lines_by_warning.items()
        ]

    def summary(self) -> str:
        rows = (f"  {name:<11}{printable(value)}" for name, value in self.found.items())
        return "\n".join([self.file.name, *rows])

    def count(self, documents: list[list[Sentence]]) -> None:
        """Add the corpus's totals, and warn of any that suggest a misreading."""
        sentences = list(chain.from_iterable(documents))
        words = Counter(word for sentence in sentences for word in sentence.words)
        tags = Counter(tag for sentence in sentences for tag in sentence.tags or [])
        types = Counter(span.type for sentence in sentences for span in sentence.entities or [])
        untagged = tags.pop("", 0)
        self.found |= {
            "documents": f"{len(documents):,}",
            "sentences": f"{len(sentences):,}",
            "tokens": f"{words.total():,}",
            "tags": _describe(tags, untagged),
            "entities": _describe(types, sum(len(sentence.unlabelled) for sentence in sentences)),
        }
        self._warn_of_case(tags)
        self._warn_of_case(types)
        self._warn_of_lengths(documents)
        if len(tags) > max(len(words), _MANY_TAGS):
            self.warn("there are more kinds of tag than of word: check the order with --columns")
        if not tags and not types:
            self.warn("the file has no tags and no entities")

    def _warn_of_encoding(self) -> None:
        words = (word for line in self.file.lines for word in line.split() if not word.isascii())
        self.warn(
            f"not UTF-8, so read as {self.file.encoding}: "
            f"if {quote(next(words, ''))} is misspelt, name the encoding with --encoding"
        )

    def _warn_of_case(self, labels: Iterable[str]) -> None:
        spellings: dict[str, str] = {}
        for label in labels:
            if (first := spellings.setdefault(label.casefold(), label)) != label:
                self.warn(f"the labels {quote(first)} and {quote(label)} differ only in case")

    def _warn_of_lengths(self, documents: list[list[Sentence]]) -> None:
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


def _describe(labels: Counter[str], missing: int) -> str:
    shown = [f"{label} {count:,}" for label, count in labels.most_common(_LABELS_SHOWN)]
    if len(labels) > _LABELS_SHOWN:
        shown.append("...")
    kinds = "1 label" if len(labels) == 1 else f"{len(labels):,} labels"
    text = f"{labels.total():,} with {kinds}: {', '.join(shown)}" if labels else "none"
    return f"{text}; missing on {missing:,} of the tokens" if missing else text
