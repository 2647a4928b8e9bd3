"""Corpus files. A format is a module with `recognises` and `read`, and a row of `FORMATS`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.errors import require
from spacy_seqlab.files import write_whole
from spacy_seqlab.formats import conll, conllu
from spacy_seqlab.formats.docs import group_sentences, make_doc, to_docbin
from spacy_seqlab.formats.options import Options, require_choice
from spacy_seqlab.formats.report import Report
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tags import settle_tags
from spacy_seqlab.formats.text import TextFile, read_text


class Format(Protocol):
    def recognises(self, file: TextFile) -> bool:
        """Whether the file's first lines look like this format."""

    def read(self, file: TextFile, options: Options, report: Report) -> list[Sentence]:
        """The file's sentences. Guesses and repairs go in the report."""


# Tried in order, so the loosest format is last.
FORMATS: dict[str, Format] = {"conllu": conllu, "conll": conll}


def read_corpus(path: Path, options: Options) -> tuple[list[list[Sentence]], Report]:
    """The sentences of each Doc, and what was found on the way."""
    if options.format:
        require_choice("--format", options.format, FORMATS)
    file = read_text(path, options.encoding, options.lang)
    report = Report(file)
    name = options.format or _detect_format(file, options)
    report.found["format"] = name
    sentences = FORMATS[name].read(file, options, report)
    if not sentences:
        raise file.error("the file holds no sentence", "Check that it is the file you meant")
    settle_tags(sentences, options, report)
    documents = group_sentences(sentences, options.sentences_per_doc)
    report.count(documents)
    return documents, report


def read_docs(path: str | Path, nlp: Language | Vocab, **options: Any) -> Iterator[Doc]:
    """The annotated Docs of a corpus file. The keywords are the fields of `Options`."""
    vocab = nlp.vocab if isinstance(nlp, Language) else nlp
    documents, _ = read_corpus(Path(path), Options(**{"lang": vocab.lang or "xx", **options}))
    return (make_doc(vocab, sentences) for sentences in documents)


def convert(path: Path, output: Path, options: Options) -> Report:
    """Write the corpus at `path` as a .spacy file."""
    require(
        output.suffix == ".spacy" and not output.is_dir(),
        f"{output}: the output must be a file whose name ends in .spacy, or spaCy will not read it."
        "\nGive the corpus first, then a name such as train.spacy.",
    )
    documents, report = read_corpus(path, options)
    vocab = Vocab()
    with write_whole(output) as stream:
        stream.write(to_docbin(make_doc(vocab, sentences) for sentences in documents))
    return report


def _detect_format(file: TextFile, options: Options) -> str:
    if options.columns or options.separator:
        return "conll"
    for name, format_ in FORMATS.items():
        if format_.recognises(file):
            return name
    raise file.error(
        "cannot tell the format: the lines are not one token each, with its labels in columns",
        f"Name the format with --format ({', '.join(FORMATS)}), or the separator with --separator",
    )
