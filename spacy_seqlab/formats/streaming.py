"""A corpus's documents, read a batch of lines at a time where its format allows."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from spacy_seqlab.formats import Format, choose_format, records
from spacy_seqlab.formats.docs import group_sentences
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.standoff import brat
from spacy_seqlab.formats.tables import conll, conllu
from spacy_seqlab.formats.text.file import TextFile

BATCH_LINES = 10_000
BATCH_CHARACTERS = 2**20


def read_documents(
    head: TextFile, rest: Iterator[str], options: Options, report: CorpusReport
) -> Iterator[list[Sentence]]:
    """The documents of the file that starts with `head`. The first batch fills `report`."""
    if _is_bare_tokens(head) and not (options.columns or options.format):
        options = replace(options, columns="word")
    format_ = choose_format(head, options, report)
    batches = _read_batches(head, chain(head.lines, rest), format_, options, report)
    first = next(batches, [])
    return group_sentences(first, options.sentences_per_doc, chain.from_iterable(batches))


def _is_bare_tokens(head: TextFile) -> bool:
    return head.suffix == ".conll" and all(len(line.split()) == 1 for line in head.head())


def _read_batches(
    head: TextFile, lines: Iterator[str], format_: Format, options: Options, report: CorpusReport
) -> Iterator[list[Sentence]]:
    skipped = 0
    last: Sentence | None = None
    by_line = format_ is records and _has_record_a_line(head)
    in_batches = by_line or format_ in (conll, conllu)
    while batch := _take_batch(lines, by_line) if in_batches else list(lines):
        file = report.file = TextFile(head.name, batch, head.encoding, skipped=skipped)
        part = report.for_batch(file) if skipped else report
        is_empty = not file.head() and format_ is not brat
        read = partial(conllu.read, keeps_source=True) if format_ is conllu else format_.read
        sentences = [] if is_empty else read(file, options, part)
        if sentences:
            last = sentences[-1]
        elif last and last.source:
            # Its document is not written until the next sentence or the end has been read.
            last.source.lines.extend(batch)
        for sentence in sentences:
            sentence.lines = [line + skipped for line in sentence.lines]
        yield sentences
        if format_ is conll and not skipped and "columns" in report.found:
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
