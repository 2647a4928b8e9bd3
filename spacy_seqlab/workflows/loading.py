"""Loading a user's code, pipeline and Docs, with a message for each way that can fail."""

from os import PathLike
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import import_file
from spacy.vocab import Vocab

from spacy_seqlab.annotations.corpus import read_docbin
from spacy_seqlab.errors import SeqlabError, require


def require_code(code: Path) -> None:
    require(code.is_file(), f"{code}: no such file.\nGive --code a Python file.")


def run_code(code: str | PathLike[str] | None) -> None:
    """Import a user's file, if one is named, so that it registers its functions and formats."""
    if not code:
        return
    require_code(Path(code))
    try:
        import_file("python_code", Path(code))
    except Exception as error:
        raise SeqlabError(f"{code}: {error!r}.\nFix the file that --code names.") from None


def load_pipeline(name: str, code: str | Path | None = None) -> Language:
    """From its folder or its installed package, once the user's `code` has run."""
    run_code(code)
    try:
        return spacy.load(name)
    except SeqlabError:
        raise
    except OSError as error:
        raise SeqlabError(
            f"{name}: not a spaCy pipeline. Name the folder that holds meta.json, such as "
            f"training/model-best, or an installed pipeline.\n{error}"
        ) from None
    # Each library that reads a part of the folder has errors of its own.
    except Exception as error:
        raise SeqlabError(
            f"{name}: cannot load the pipeline: {str(error).strip() or repr(error)}\n"
            "If it uses functions of your own, name their file with --code. "
            "If it is damaged, copy or train it again."
        ) from None


def load_folder(pipeline: Path) -> Language:
    """A pipeline that is to be changed in place."""
    require(
        (pipeline / "meta.json").is_file(),
        f"{pipeline}: not a pipeline's folder. Name the folder that holds meta.json, such as "
        "training/model-best.",
    )
    # Absolute, or spaCy would prefer an installed package of the same name.
    return load_pipeline(str(pipeline.resolve()))


def load_corpus(path: Path, vocab: Vocab) -> list[Doc]:
    """The Docs of a .spacy file."""
    docs = list(read_docbin(path, vocab))
    require(any(map(len, docs)), f"{path}: the corpus is empty. Convert a file with sentences.")
    return docs
