"""Tagging a file or a stream with a pipeline."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from spacy.language import Language

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.formats.report import format_summary
from spacy_seqlab.formats.writers import (
    WRITERS,
    conllu,
    output_format,
    write_documents,
    write_texts,
)
from spacy_seqlab.formats.writers.omissions import NO_SPACE, WHITESPACE_TOKEN, Omissions
from spacy_seqlab.numeric.threads import thread_count
from spacy_seqlab.workflows.tag.batches import TaggedBatch, batches, keeps_nothing, tag_batch
from spacy_seqlab.workflows.tag.passages import TRAINING_DOCUMENTS
from spacy_seqlab.workflows.tag.processes import on_processes
from spacy_seqlab.workflows.tag.reader import InputReader
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings


@dataclass
class FileSummary:
    """What tagging one file detected, counted and warned of."""

    name: str
    found: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    documents: int = 0
    sentences: int = 0
    tokens: int = 0
    labelled: bool = False

    def count(self, batch: TaggedBatch) -> None:
        self.documents += batch.n_documents
        self.sentences += batch.n_sentences
        self.tokens += batch.n_tokens
        self.labelled |= batch.labelled

    def summary(self) -> str:
        counts = {"documents": self.documents, "sentences": self.sentences, "tokens": self.tokens}
        return format_summary(self.name, {**self.found, **counts})


def tag_file(
    nlp: Language,
    source: Path | BinaryIO,
    target: Path | BinaryIO,
    settings: TagSettings | None = None,
    saved: SavedPipeline | None = None,
) -> FileSummary:
    """Tag `source` into `target`. A path is written whole or not at all, so it may be `source`.

    Given where `nlp` is `saved`, it may share a large input out among processes.
    """
    settings = settings or TagSettings()
    format_ = choose_writer(target, settings.to)
    settings = replace(settings, to=format_)
    options = replace(settings.options, lang=nlp.lang or "xx")
    name = str(source) if isinstance(source, Path) else "standard input"
    outcome = FileSummary(name)
    with ExitStack() as stack:
        # Opened first to be closed last, as Windows cannot replace a file that is open.
        output = stack.enter_context(write_whole(target)) if isinstance(target, Path) else target
        if isinstance(source, Path):
            source = stack.enter_context(source.open("rb"))
        reader = InputReader(
            source, name, options, settings.unit, nlp.meta.get(TRAINING_DOCUMENTS, {})
        )
        work = batches(reader.documents())
        tagged: Iterator[TaggedBatch] = map(partial(tag_batch, nlp, settings), work)
        if saved and thread_count() > 1 and keeps_nothing(nlp):
            shared = on_processes(nlp, saved, settings, work, thread_count())
            tagged = stack.enter_context(closing(shared))
        omissions, unwritten = _write(tagged, format_, output, outcome)
        output.flush()
    outcome.found = reader.found
    if reader.is_plain_text:
        # Its spacing was never part of the user's tokens.
        unwritten = [
            own for own in unwritten if WHITESPACE_TOKEN not in own and NO_SPACE not in own
        ]
    outcome.warnings = [*reader.warnings, *omissions, *unwritten]
    if format_ == "conllu" and name.endswith(".conllu") and reader.found["format"] == "conll":
        outcome.warnings.append(
            f"Warning: {name}: read as plain columns, so only its words are in the output."
        )
    if not outcome.documents:
        outcome.warnings.append(f"Warning: {name}: there is no text to tag.")
    elif not outcome.labelled:
        outcome.warnings.append("Warning: the pipeline set no tags, entities or spans.")
    return outcome


def _write(
    tagged: Iterator[TaggedBatch], format_: str, output: BinaryIO, outcome: FileSummary
) -> tuple[list[str], list[str]]:
    """It gives the warnings of tagging, and those of writing."""
    first = next(tagged, None)
    if first is None:
        return [], []
    in_tagging, in_spelling = Omissions(), Omissions()

    def counted() -> Iterator[TaggedBatch]:
        for batch in chain([first], tagged):
            outcome.count(batch)
            in_tagging.extend(batch.in_tagging)
            in_spelling.extend(batch.in_spelling)
            yield batch

    if first.blocks is None:
        documents = chain.from_iterable(batch.documents for batch in counted())
        unwritten = write_documents(documents, format_, output)
    else:
        blocks = chain.from_iterable(batch.blocks or () for batch in counted())
        write_texts(conllu.numbered(blocks) if format_ == "conllu" else blocks, output)
        unwritten = in_spelling.warnings()
    return in_tagging.warnings(), unwritten


def choose_writer(target: Path | BinaryIO, to: str | None) -> str:
    path = target if isinstance(target, Path) else Path("stream.conll")
    require(not path.is_dir(), f"{path}: this is a folder.\nGive --output the name of a file.")
    require(
        path.suffix not in {".spacy", ".gz"},
        f"{path}: the output is plain text, which this name would hide.\n"
        f"End it in one of: .{', .'.join(WRITERS)}.",
    )
    format_ = output_format(path, to)
    if format_ is None:
        raise SeqlabError(
            f"{path}: the name does not tell the format.\nAdd --to with one of: "
            f"{', '.join(WRITERS)}."
        )
    return format_
