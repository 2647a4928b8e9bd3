"""Corpus files. A format is a module with `recognises` and `read`, and a row of `FORMATS`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Protocol

from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.errors import require
from spacy_seqlab.files import write_whole
from spacy_seqlab.formats import dialogue, records, words
from spacy_seqlab.formats.docs import group_sentences, make_doc, to_docbin
from spacy_seqlab.formats.folder import corpus_files
from spacy_seqlab.formats.groups import settle_groups
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS, settle_tags
from spacy_seqlab.formats.options import Options, require_choice
from spacy_seqlab.formats.report import CorpusReport, CorpusTotals
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.shards import write_shards
from spacy_seqlab.formats.tables import conll, conllu, delimited, inline
from spacy_seqlab.formats.text.file import TextFile, read_text, reading_memory
from spacy_seqlab.formats.writers import output_format, write_documents


class Format(Protocol):
    def recognises(self, file: TextFile, options: Options) -> bool:
        """Whether the file's first lines look like this format."""

    def read(self, file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
        """The file's sentences. Guesses and repairs go in the report."""


# Tried in order, so the loosest format is last.
FORMATS: dict[str, Format] = {
    "json": records,
    "conllu": conllu,
    "dialogue": dialogue,
    "words": words,
    "inline": inline,
    "csv": delimited,
    "conll": conll,
}
ALIASES = {"jsonl": "json", "iob": "inline", "tsv": "conll"}


def read_corpus(
    path: Path, options: Options, output: Path | None = None
) -> tuple[list[list[Sentence]], CorpusReport]:
    """The sentences of each Doc in a file or a folder, and what was found on the way."""
    documents, report = _stream_corpus(path, options, output)
    with reading_memory(path):
        return list(documents), report


def read_docs(path: str | Path, nlp: Language | Vocab, **options: Any) -> Iterator[Doc]:
    """The annotated Docs of a corpus file. The keywords are the fields of `Options`."""
    vocab = nlp.vocab if isinstance(nlp, Language) else nlp
    documents, _ = read_corpus(Path(path), Options(**{"lang": vocab.lang or "xx", **options}))
    return (make_doc(vocab, sentences) for sentences in documents)


def convert(path: Path, output: Path, options: Options, to: str | None = None) -> CorpusReport:
    """Write the corpus at `path` in the format that `to` or the output's suffix names."""
    text_format = None if to == "spacy" else output_format(output, to)
    require(
        (text_format or output.suffix == ".spacy") and not output.is_dir(),
        f"{output}: the output must be a file whose name ends in .spacy, .conll, .conllu or .jsonl."
        "\nGive the corpus first, then a name such as train.spacy, or name the format with --to. "
        "For a folder of shards, add --shard-tokens.",
    )
    _require_text(path)
    require(
        not (output.exists() and output.samefile(path)),
        f"{output}: this is the input, and converting may drop some of it.\nName another file.",
    )
    require(
        not (text_format and options.spans_key),
        f"{output}: only a .spacy file has span groups.\nLeave --spans-key out, or write .spacy.",
    )
    documents, report = read_corpus(path, options, output)
    with reading_memory(path), write_whole(output) as stream:
        if text_format:
            for warning in write_documents(documents, text_format, stream):
                report.warn_of_output(warning)
        else:
            vocab = Vocab()
            stream.write(to_docbin(make_doc(vocab, sentences) for sentences in documents))
    return report


def convert_to_shards(path: Path, folder: Path, options: Options, most_tokens: int) -> CorpusReport:
    """Write the corpus at `path` as a folder of .spacy files. One input is in memory at a time."""
    require(most_tokens > 0, f"--shard-tokens must be 1 or more, not {most_tokens}.")
    require(
        folder.is_dir() or not (folder.exists() or output_format(folder, None)),
        f"{folder}: shards are .spacy files in a folder, and this names a file.\n"
        "Give the corpus first, then a folder, or leave --shard-tokens out.",
    )
    _require_text(path)
    documents, report = _stream_corpus(path, options, folder)
    write_shards(documents, folder, most_tokens, report)
    return report


def _require_text(path: Path) -> None:
    require(
        path.suffix != ".spacy" or path.is_dir(),
        f"{path}: a .spacy file is an output, not an input.\nGive the corpus first.",
    )


def _stream_corpus(
    path: Path, options: Options, output: Path | None
) -> tuple[Iterator[list[Sentence]], CorpusReport]:
    """The report is complete once the last document has been taken."""
    if options.format:
        require_choice("--format", options.format, [*FORMATS, *ALIASES])
    documents: Iterable[list[Sentence]]
    if path.is_dir():
        report = CorpusReport(TextFile(str(path), [], encoding=""))
        documents = _read_files(corpus_files(path, output, report), options, report)
    else:
        documents, report = _read_file(path, options)

    def counted() -> Iterator[list[Sentence]]:
        totals = CorpusTotals()
        for sentences in documents:
            totals.add(sentences)
            yield sentences
        report.conclude(totals)

    return counted(), report


def _read_file(path: Path, options: Options) -> tuple[list[list[Sentence]], CorpusReport]:
    with reading_memory(path):
        return _parse_file(path, options)


def _parse_file(path: Path, options: Options) -> tuple[list[list[Sentence]], CorpusReport]:
    file = read_text(path, options.encoding, options.lang)
    report = CorpusReport(file)
    name = options.format or detect_format(file, options)
    report.found["format"] = name
    sentences = FORMATS[ALIASES.get(name, name)].read(file, options, report)
    if not sentences:
        cure = "Check that it is the file you meant"
        raise file.error("the file holds no sentence", "\n".join([*report.warnings(), cure]))
    settle_tags(sentences, options, report)
    settle_groups(sentences, options, report)
    documents = group_sentences(sentences, options.sentences_per_doc)
    report.warn_of_lengths(documents)
    return documents, report


def _read_files(
    paths: list[Path], options: Options, report: CorpusReport
) -> Iterator[list[Sentence]]:
    """Each file is detected by itself, and no Doc spans two."""
    if not paths:
        cure = "Check that it is the folder you meant"
        raise report.file.error("the folder holds no corpus", "\n".join([*report.warnings(), cure]))
    report.found["files"] = f"{len(paths):,}"
    universal = set()
    for path in paths:
        documents, part = _read_file(path, options)
        report.include(part)
        sentences = (sentence for document in documents for sentence in document)
        if tags := {tag for sentence in sentences for tag in sentence.tags or [] if tag}:
            universal.add(tags <= UNIVERSAL_TAGS)
        yield from documents
        del documents, part  # before the next file is read
    if len(universal) > 1:
        report.warn("some files have universal tags and others another tag set: see --tag")


def detect_format(file: TextFile, options: Options) -> str:
    for name, format_ in FORMATS.items():
        if format_.recognises(file, options):
            return name
    raise file.error(
        "cannot tell the format: it is not JSON, word/TAG lines, or one token a line with labels",
        f"Name the format with --format ({', '.join(FORMATS)}), or the separator with --separator",
    )
