"""What is to be tagged, from plain text, a corpus or a .spacy file."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import BinaryIO, NamedTuple

from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.evaluation.structures import ROLES
from spacy_seqlab.formats import UNLABELLED_FORMATS, format_names
from spacy_seqlab.formats.detection import is_corpus
from spacy_seqlab.formats.docs import spans_within
from spacy_seqlab.formats.options import Options, require_choice
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.streaming import read_documents
from spacy_seqlab.formats.text.file import TextFile
from spacy_seqlab.formats.text.streams import LineStream

_HEAD_LINES = 500
_HEAD_CHARACTERS = 2**15


class Passage(NamedTuple):
    """Text that is still to be tokenised."""

    text: str
    line: int
    is_paragraph: bool = False


Document = Passage | list[Sentence]


@dataclass
class InputReader:
    """Gives a stream's documents one at a time, and fills `found` and `warnings` as it goes."""

    stream: BinaryIO
    name: str
    options: Options
    paragraphs: bool = False
    found: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def documents(self) -> Iterator[Document]:
        format_ = self.options.format
        require_format(format_)
        if format_ == "spacy" or (not format_ and self.name.endswith(".spacy")):
            self.found["format"] = "spacy"
            yield from self._saved_docs()
            return
        stream = LineStream(self.stream, self.name, self.options.encoding, self.options.lang)
        lines = iter(stream)
        head = TextFile(self.name, _take_head(lines), stream.encoding)
        if self._is_text(head):
            unit = "paragraph" if self.paragraphs else "line"
            self.found["format"] = f"plain text, one document a {unit}"
            numbered = enumerate(chain(head.lines, lines), start=1)
            yield from _paragraphs(numbered) if self.paragraphs else _lines(numbered)
        else:
            report = CorpusReport(head)
            self.found = report.found
            try:
                yield from read_documents(head, lines, self.options, report)
            except SeqlabError as error:
                hint = "" if format_ else " If the file is plain text, add --format text."
                raise SeqlabError(f"{error}{hint}") from None
            self.warnings += report.warnings()
        self.found["encoding"] = stream.encoding + (", gzip" if stream.compressed else "")
        if stream.encoding_guessed:
            self.warnings.append(
                f"Warning: {self.name}: not UTF-8, so read as {stream.encoding}: "
                "if accented words are misspelt, name the encoding with --encoding."
            )

    def _is_text(self, head: TextFile) -> bool:
        options = self.options
        if options.format:
            return options.format == "text"
        if options.columns or options.separator:
            return False
        return self.paragraphs or not head.head() or not is_corpus(head, options)

    def _saved_docs(self) -> Iterator[list[Sentence]]:
        vocab = Vocab()
        try:
            for doc in DocBin().from_bytes(self.stream.read()).get_docs(vocab):
                spans = doc.sents if doc.has_annotation("SENT_START") else [doc[:]]
                sentences = [
                    Sentence(
                        [token.text for token in span],
                        [0] * len(span),
                        None if doc.has_unknown_spaces else [bool(t.whitespace_) for t in span],
                        tags=[token.tag_ for token in span],
                        upos=[token.pos_ for token in span],
                        starts_document=span.start == 0,
                        groups={
                            key: spans_within(group, span.start, span.end)
                            for key, group in doc.spans.items()
                            if not ROLES.fullmatch(key)
                        },
                    )
                    for span in spans
                    if len(span)
                ]
                if sentences:
                    yield sentences
        except (ValueError, KeyError, TypeError, zlib.error):
            raise SeqlabError(
                f"{self.name}: not a corpus in spaCy's format.\nMake one with `seqlab convert`."
            ) from None


def require_format(name: str | None) -> None:
    if name:
        require_choice("--format", name, [*UNLABELLED_FORMATS, *format_names()])


def _take_head(lines: Iterator[str]) -> list[str]:
    head: list[str] = []
    size = count = 0
    for line in lines:
        head.append(line)
        size += len(line)
        count += bool(line.strip())
        if count >= _HEAD_LINES or size >= _HEAD_CHARACTERS:
            break
    return head


def _lines(numbered: Iterable[tuple[int, str]]) -> Iterator[Passage]:
    return (Passage(line, number) for number, line in numbered if line.strip())


def _paragraphs(numbered: Iterable[tuple[int, str]]) -> Iterator[Passage]:
    for has_text, group in groupby(numbered, key=lambda pair: bool(pair[1].strip())):
        if has_text:
            numbers, lines = zip(*group, strict=True)
            yield Passage("\n".join(lines), numbers[0], is_paragraph=True)
