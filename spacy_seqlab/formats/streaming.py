"""A corpus's documents, read a batch of lines at a time where its format allows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats import ALIASES, FORMATS, detect_format
from spacy_seqlab.formats.docs import SENTENCES_PER_DOC
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile

BATCH_LINES = 10_000
BATCH_CHARACTERS = 2**20


@dataclass(frozen=True)
class _Batch(TextFile):
    """Some lines of a file. Readers count them from 1, so messages add the lines before."""

    skipped: int = 0

    def error(self, cause: str, cure: str, line: int | None = None) -> SeqlabError:
        return super().error(cause, cure, line and line + self.skipped)


class _BatchReport(CorpusReport):
    """Passes a later batch's warnings to the file's report, with their true lines."""

    def __init__(self, batch: _Batch, whole: CorpusReport) -> None:
        self._skipped, self._whole = batch.skipped, whole
        super().__init__(batch)

    def warn(self, message: str, line: int | None = None, example: str = "") -> None:
        self._whole.warn(message, line and line + self._skipped, example)


def read_documents(
    head: TextFile, rest: Iterator[str], options: Options, report: CorpusReport
) -> Iterator[list[Sentence]]:
    """The documents of the file that starts with `head`. The first batch fills `report`."""
    if _is_bare_tokens(head) and not (options.columns or options.format):
        options = replace(options, columns="word")
    name = report.found["format"] = options.format or detect_format(head, options)
    sentences = _sentences(head, chain(head.lines, rest), ALIASES.get(name, name), options, report)
    first = next(sentences, [])
    most = options.sentences_per_doc
    if most is None and not any(sentence.starts_document for sentence in first):
        most = SENTENCES_PER_DOC
    document: list[Sentence] = []
    for sentence in chain(first, chain.from_iterable(sentences)):
        if document and (sentence.starts_document or len(document) == most):
            yield document
            document = []
        document.append(sentence)
    if document:
        yield document


def _is_bare_tokens(head: TextFile) -> bool:
    is_conll = head.name.removesuffix(".gz").endswith(".conll")
    return is_conll and all(len(line.split()) == 1 for line in head.head())


def _sentences(
    head: TextFile, lines: Iterator[str], name: str, options: Options, report: CorpusReport
) -> Iterator[list[Sentence]]:
    skipped = 0
    by_line = name == "json" and _has_record_a_line(head)
    while batch := _take_batch(lines, by_line) if by_line or "conll" in name else list(lines):
        file = _Batch(head.name, batch, head.encoding, skipped=skipped)
        report.file = file
        part = _BatchReport(file, report) if skipped else report
        sentences = FORMATS[name].read(file, options, part) if file.head() else []
        for sentence in sentences:
            sentence.lines = [line + skipped for line in sentence.lines]
        yield sentences
        if name == "conll" and not skipped and "columns" in report.found:
            separator = report.found["separator"].removesuffix(", with quoted cells")
            columns = report.found["columns"]
            options = replace(options, columns=columns, separator=separator, header=False)
        skipped += len(batch)


def _has_record_a_line(head: TextFile) -> bool:
    return all(line.startswith('{"') and line.rstrip().endswith("}") for line in head.head())


def _take_batch(lines: Iterable[str], by_line: bool) -> list[str]:
    """Lines up to the end of a sentence, never between a sentence and the marks above it."""
    batch: list[str] = []
    size = 0
    after_token = False
    for line in lines:
        batch.append(line)
        size += len(line)
        blank = not line.strip()
        is_full = len(batch) >= BATCH_LINES or size >= BATCH_CHARACTERS
        if is_full and (by_line or (blank and after_token)):
            break
        after_token = not blank and not line.lstrip().startswith(("#", "-DOCSTART-"))
    return batch
