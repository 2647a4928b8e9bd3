"""Loading what an evaluation needs, with errors that say what to do."""

from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.annotations.corpus_files import read_docs
from spacy_seqlab.errors import SeqlabError, require


def load_pipeline(name: str) -> Language:
    """A pipeline from its folder or its installed package."""
    try:
        return spacy.load(name)
    except OSError as error:
        raise SeqlabError(
            f"{name}: not a spaCy pipeline. Name the folder that holds meta.json, such as "
            f"training/model-best, or an installed pipeline.\n{error}"
        ) from None


def load_corpus(path: Path, vocab: Vocab) -> list[Doc]:
    """The Docs of a .spacy file."""
    docs = list(read_docs(path, vocab))
    require(any(map(len, docs)), f"{path}: the corpus is empty. Convert a file with sentences.")
    return docs
