"""Tagging a file or a stream with a pipeline."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO

from spacy.language import Language

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.formats.report import format_summary
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.writers import WRITERS, output_format, write_documents
from spacy_seqlab.formats.writers.omissions import WHITESPACE_TOKEN, Omissions
from spacy_seqlab.workflows.tag.annotation import annotate
from spacy_seqlab.workflows.tag.passages import TRAINING_DOCUMENTS
from spacy_seqlab.workflows.tag.reader import InputReader
from spacy_seqlab.workflows.tag.settings import TagSettings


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

    def count(self, documents: Iterable[list[Sentence]]) -> Iterator[list[Sentence]]:
        for sentences in documents:
            self.documents += 1
            self.sentences += len(sentences)
            self.tokens += sum(len(sentence.words) for sentence in sentences)
            first = sentences[0]
            self.labelled |= bool(
                first.tags or first.upos or first.groups or first.entities is not None
            )
            yield sentences

    def summary(self) -> str:
        counts = {"documents": self.documents, "sentences": self.sentences, "tokens": self.tokens}
        return format_summary(self.name, {**self.found, **counts})


def tag_file(
    nlp: Language,
    source: Path | BinaryIO,
    target: Path | BinaryIO,
    settings: TagSettings | None = None,
) -> FileSummary:
    """Tag `source` into `target`. A path is written whole or not at all, so it may be `source`."""
    settings = settings or TagSettings()
    format_ = choose_writer(target, settings.to)
    settings = replace(settings, to=format_)
    options = replace(settings.options, lang=nlp.lang or "xx")
    name = str(source) if isinstance(source, Path) else "standard input"
    outcome, omissions = FileSummary(name), Omissions()
    with ExitStack() as stack:
        # Opened first to be closed last, as Windows cannot replace a file that is open.
        output = stack.enter_context(write_whole(target)) if isinstance(target, Path) else target
        if isinstance(source, Path):
            source = stack.enter_context(source.open("rb"))
        reader = InputReader(
            source, name, options, settings.unit, nlp.meta.get(TRAINING_DOCUMENTS, {})
        )
        tagged = outcome.count(annotate(nlp, reader.documents(), settings, omissions))
        unwritten = write_documents(tagged, format_, output)
        output.flush()
    outcome.found = reader.found
    if reader.is_plain_text:
        # Its line breaks and extra spaces were never the user's tokens.
        unwritten = [warning for warning in unwritten if WHITESPACE_TOKEN not in warning]
    outcome.warnings = [*reader.warnings, *omissions.warnings(), *unwritten]
    if format_ == "conllu" and name.endswith(".conllu") and reader.found["format"] == "conll":
        outcome.warnings.append(
            f"Warning: {name}: read as plain columns, so only its words are in the output."
        )
    if not outcome.documents:
        outcome.warnings.append(f"Warning: {name}: there is no text to tag.")
    elif not outcome.labelled:
        outcome.warnings.append("Warning: the pipeline set no tags, entities or spans.")
    return outcome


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
