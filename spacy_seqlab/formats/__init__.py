"""Reading corpus files, and the table of their formats."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats import dialogue, records, words
from spacy_seqlab.formats.docs import group_sentences, make_doc
from spacy_seqlab.formats.folder import corpus_files
from spacy_seqlab.formats.groups import settle_groups
from spacy_seqlab.formats.labels.morphology import settle_morphology
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS, settle_tags
from spacy_seqlab.formats.options import Options, require_choice
from spacy_seqlab.formats.places import settle_origins
from spacy_seqlab.formats.records import rows
from spacy_seqlab.formats.report import CorpusReport, CorpusTotals
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.standoff import brat, pubtator, webanno
from spacy_seqlab.formats.tables import conll, conllu, delimited, inline
from spacy_seqlab.formats.text.file import TextFile, read_text, reading_memory
from spacy_seqlab.formats.text.foreign import FORMATS_READ, is_prose, markup_kind, not_read
from spacy_seqlab.schemes import Span

__all__ = ["FORMATS", "Options", "Sentence", "Span", "read_docs", "register_format"]


class Format(Protocol):
    """A way to spell a corpus: a module, or any object, with these two functions."""

    def recognises(self, file: TextFile, options: Options) -> bool:
        """Whether the file's first lines look like this format."""

    def read(self, file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
        """The file's sentences. Guesses and repairs go in the report."""


# Tried in order, so the loosest format is last.
# Users may assign a new table to this name, so other modules ask through the functions below.
FORMATS: dict[str, Format] = {
    "brat": brat,
    "json": records,
    "webanno": webanno,
    "pubtator": pubtator,
    "conllu": conllu,
    "rows": rows,
    "dialogue": dialogue,
    "words": words,
    "inline": inline,
    "csv": delimited,
    "conll": conll,
}
_BUILT_IN = dict(FORMATS)
ALIASES = {"jsonl": "json", "iob": "inline", "tsv": "conll", "inception": "webanno"}
ALIASES |= dict.fromkeys(["argilla", "dataturks", "gliner", "stanza"], "json")
# These take almost any text, so a file of another kind is looked for first.
_LOOSE = ["rows", "dialogue", "inline", "csv", "conll"]
_PROSE = "plain text with no labels"
# What `seqlab tag --format` takes besides.
UNLABELLED_FORMATS = ["text", "spacy"]
# Users have formats of their own under the names of labelling tools, and those take precedence.
_RESERVED = {"json", "jsonl", "conllu", "dialogue", "words", "inline", "iob", "csv", "tsv", "conll"}
_RESERVED |= set(UNLABELLED_FORMATS)


def register_format(name: str, format: Format) -> None:
    """Add a format of your own, which is tried before those that are there.

    Args:
        name: What `--format` calls it. It replaces any that you registered under this name.
        format: An object with the methods `recognises(file, options)`, which says whether a
            file is in the format, and `read(file, options, report)`, which gives a list of
            `Sentence`.
    """
    require(
        name and name not in _RESERVED,
        f'A format of your own cannot be called "{name}". Choose another name.',
    )
    require(
        not isinstance(format, type) and hasattr(format, "recognises") and hasattr(format, "read"),
        f'The format "{name}" is {format!r}. Give an instance with `recognises` and `read`.',
    )
    others = {key: other for key, other in FORMATS.items() if key != name}
    FORMATS.clear()
    FORMATS.update({name: format, **others})


def format_names() -> list[str]:
    return list(dict.fromkeys([*FORMATS, *ALIASES]))


def choose_format(file: TextFile, options: Options, report: CorpusReport) -> Format:
    """The one that the options name, or else the first that recognises the file."""
    recognised = (name for name, format_ in FORMATS.items() if format_.recognises(file, options))
    name = options.format or next(recognised, None)
    if not (options.format or options.columns or options.separator) and name in [None, *_LOOSE]:
        _refuse_other_kinds(file, name)
    if not name:
        raise file.error(
            "cannot tell the format",
            f"Name it with --format ({', '.join(FORMATS)}), or the separator with --separator. "
            + FORMATS_READ,
        )
    if name in ("csv", "tsv") and rows.recognises(file, options):
        name = "rows"
    report.found["format"] = name
    return FORMATS[name if name in FORMATS else ALIASES[name]]


def _refuse_other_kinds(file: TextFile, name: str | None) -> None:
    if kind := markup_kind(file.head()):
        raise file.error(*not_read(kind))
    if name in (None, "csv", "conll") and is_prose(file.head(), surely=bool(name)):
        raise file.error(*not_read(_PROSE))


def in_added_format(file: TextFile, options: Options) -> bool:
    """Whether a format of the user's own recognises the file."""
    return any(format_.recognises(file, options) for format_ in _added_formats())


def read_corpus(
    path: Path, options: Options, output: Path | None = None
) -> tuple[list[list[Sentence]], CorpusReport]:
    """The sentences of each Doc in a file or a folder, and what was found on the way."""
    documents, report = stream_corpus(path, options, output)
    with reading_memory(path):
        return list(documents), report


def read_docs(path: str | Path, nlp: Language | Vocab, **options: Any) -> Iterator[Doc]:
    """The annotated Docs of a corpus.

    Args:
        path: A file, or a folder of them, in any format but spaCy's own.
        nlp: The pipeline or vocabulary that the Docs are for, which gives the language.
        **options: The arguments of `Options`, such as `format` and `columns`.
    """
    vocab = nlp.vocab if isinstance(nlp, Language) else nlp
    documents, _ = read_corpus(Path(path), Options(**{"lang": vocab.lang or "xx", **options}))
    return (make_doc(vocab, sentences) for sentences in documents)


def stream_corpus(
    path: Path, options: Options, output: Path | None
) -> tuple[Iterator[list[Sentence]], CorpusReport]:
    """The report is complete once the last document has been taken."""
    if options.format:
        require_choice("--format", options.format, format_names())
    documents: Iterable[list[Sentence]]
    if path.is_dir():
        report = CorpusReport(TextFile(str(path), [], encoding=""))
        paths = corpus_files(path, output, report, lambda file: _is_claimed(file, options))
        documents = _read_files(paths, path, options, report)
    else:
        documents, report = _read_file(path, path, options)

    def counted() -> Iterator[list[Sentence]]:
        totals = CorpusTotals()
        for sentences in documents:
            totals.add(sentences)
            yield sentences
        report.conclude(totals)

    return counted(), report


def _read_file(
    path: Path, corpus: Path, options: Options
) -> tuple[list[list[Sentence]], CorpusReport]:
    with reading_memory(path):
        return _parse_file(path, corpus, options)


def _parse_file(
    path: Path, corpus: Path, options: Options
) -> tuple[list[list[Sentence]], CorpusReport]:
    file = read_text(path, options.encoding, options.lang)
    report = CorpusReport(file)
    format_ = choose_format(file, options, report)
    try:
        sentences = format_.read(file, options, report)
    except SeqlabError:
        is_guess = format_ in (conll, delimited) and not (options.format or options.columns)
        if is_guess and is_prose(file.head()):
            raise file.error(*not_read(_PROSE)) from None
        raise
    if not sentences:
        cure = "Check that it is the file you meant"
        raise file.error("the file holds no sentence", "\n".join([*report.warnings(), cure]))
    settle_tags(sentences, options, report)
    settle_morphology(sentences, report)
    settle_groups(sentences, options, report)
    settle_origins(sentences, file, corpus, trust_lines=format_ in _BUILT_IN.values())
    documents = list(group_sentences(sentences, options.sentences_per_doc))
    report.warn_of_lengths(documents)
    return documents, report


def _read_files(
    paths: list[Path], folder: Path, options: Options, report: CorpusReport
) -> Iterator[list[Sentence]]:
    """Each file is detected by itself, and no Doc spans two."""
    if not paths:
        cure = f"Check that it is the folder you meant. {FORMATS_READ}"
        raise report.file.error("the folder holds no corpus", "\n".join([*report.warnings(), cure]))
    report.found["files"] = f"{len(paths):,}"
    universal = set()
    for path in paths:
        documents, part = _read_file(path, folder, options)
        report.include(part)
        sentences = (sentence for document in documents for sentence in document)
        if tags := {tag for sentence in sentences for tag in sentence.tags or [] if tag}:
            universal.add(tags <= UNIVERSAL_TAGS)
        yield from documents
        del documents, part  # before the next file is read
    if len(universal) > 1:
        report.warn("some files have universal tags and others another tag set: see --tag")


def _added_formats() -> list[Format]:
    return [format_ for format_ in FORMATS.values() if format_ not in _BUILT_IN.values()]


def _is_claimed(path: Path, options: Options) -> bool:
    """Whether a file that is no corpus by its suffix, such as XML, is one in a user's format."""
    if _added_formats():
        with suppress(SeqlabError):
            file = read_text(path, options.encoding, options.lang)
            return bool(file.head()) and in_added_format(file, options)
    return False
