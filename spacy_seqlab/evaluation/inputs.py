"""Loading what an evaluation needs, with errors that say what to do."""

import zlib
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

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
    try:
        docs = list(DocBin(store_user_data=False).from_bytes(path.read_bytes()).get_docs(vocab))
    except (ValueError, KeyError, TypeError, zlib.error):
        raise SeqlabError(
            f"{path}: not a corpus in spaCy's format. Make one with `seqlab convert`."
        ) from None
    require(any(map(len, docs)), f"{path}: the corpus is empty. Convert a file with sentences.")
    return docs
