"""Reading the corpora of a comparison, converted or not."""

import sys
from collections.abc import Iterable
from pathlib import Path

import spacy
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.evaluation.inputs import load_corpus
from spacy_seqlab.formats import Options, make_doc, read_corpus


def read_corpora(paths: Iterable[Path], lang: str) -> list[list[Doc]]:
    """The Docs of each corpus, in one vocabulary. What `convert` would warn of is printed."""
    try:
        vocab = spacy.blank(lang).vocab
    except ImportError as error:
        raise SeqlabError(
            f"--lang is {lang!r}, which spaCy cannot load. Use xx for any language.\n{error}"
        ) from None
    return [_read(path, vocab) for path in paths]


def _read(path: Path, vocab: Vocab) -> list[Doc]:
    if path.suffix == ".spacy":
        return load_corpus(path, vocab)
    documents, report = read_corpus(path, Options(lang=vocab.lang))
    for warning in report.warnings():
        print(warning, file=sys.stderr)
    return [make_doc(vocab, sentences) for sentences in documents]
