"""What is to be tagged, from plain text, a corpus or a .spacy file."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, BinaryIO

from spacy.tokens import Doc, DocBin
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
from spacy_seqlab.surface import paragraph_starts
from spacy_seqlab.workflows.tag.passages import LINE, Cutting, Passage, choose_cutting, passages
from spacy_seqlab.workflows.tag.sentences import set_multiwords

_HEAD_LINES = 500
_HEAD_CHARACTERS = 2**15


Document = Passage | list[Sentence]


@dataclass
class InputReader:
    """Gives a stream's documents one at a time, and fills `found` and `warnings` as it goes."""

    stream: BinaryIO
    name: str
    options: Options
    unit: str | None = None  # what a document of plain text is, if the user has said
    # What the pipeline says of its training documents. With None, a document is a line.
    trained_on: dict[str, Any] | None = None
    found: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    is_plain_text: bool = False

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
        self.is_plain_text = self._is_text(head)
        if self.is_plain_text:
            yield from self._passages(head.lines, lines)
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

    def _passages(self, head: list[str], rest: Iterator[str]) -> Iterator[Passage]:
        if self.unit or self.trained_on is None:
            cutting = Cutting(self.unit or LINE)
        else:
            cutting = choose_cutting(head, rest, self.trained_on)
        found = ["plain text", f"one document a {cutting.unit}", cutting.reason]
        self.found["format"] = ", ".join(filter(None, found))
        if cutting.warning:
            self.warnings.append(f"Warning: {self.name}: {cutting.warning}")
        return passages(enumerate(chain(head, rest), start=1), cutting)

    def _is_text(self, head: TextFile) -> bool:
        options = self.options
        if options.format:
            return options.format == "text"
        if options.columns or options.separator:
            return False
        return bool(self.unit) or not head.head() or not is_corpus(head, options)

    def _saved_docs(self) -> Iterator[list[Sentence]]:
        vocab = Vocab()
        try:
            for doc in DocBin().from_bytes(self.stream.read()).get_docs(vocab):
                if len(doc):
                    yield _saved_sentences(doc)
        except (ValueError, KeyError, TypeError, zlib.error):
            raise SeqlabError(
                f"{self.name}: not a corpus in spaCy's format.\nMake one with `seqlab convert`."
            ) from None


def _saved_sentences(doc: Doc) -> list[Sentence]:
    spans = list(doc.sents) if doc.has_annotation("SENT_START") else [doc[:]]
    paragraphs = paragraph_starts(doc)
    sentences = [
        Sentence(
            [token.text for token in span],
            [0] * len(span),
            None if doc.has_unknown_spaces else [bool(token.whitespace_) for token in span],
            tags=[token.tag_ for token in span],
            upos=[token.pos_ for token in span],
            starts_document=span.start == 0,
            groups={
                key: spans_within(group, span.start, span.end)
                for key, group in doc.spans.items()
                if not ROLES.fullmatch(key)
            },
            starts_paragraph=None if paragraphs is None else span.start in paragraphs,
        )
        for span in spans
    ]
    set_multiwords(sentences, [span.start for span in spans], doc)
    return sentences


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
