"""Loading a pipeline, with a message for each way that can fail."""

from os import PathLike
from pathlib import Path

from spacy.language import Language
from spacy.util import import_file

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.workflows.inputs import load_pipeline


def require_code(code: Path) -> None:
    require(code.is_file(), f"{code}: no such file.\nGive --code a Python file.")


def run_code(code: str | PathLike[str] | None) -> None:
    """Import a user's file, if one is named, so that it registers its functions."""
    if not code:
        return
    require_code(Path(code))
    try:
        import_file("python_code", Path(code))
    except Exception as error:
        raise SeqlabError(f"{code}: {error!r}.\nFix the file that --code names.") from None


def load_with_code(name: str, code: Path | None) -> Language:
    run_code(code)
    try:
        return load_pipeline(name)
    except SeqlabError:
        raise
    # Each library that reads a part of the folder has errors of its own.
    except Exception as error:
        raise SeqlabError(
            f"{name}: cannot load the pipeline: {str(error).strip() or repr(error)}\n"
            "If it uses functions of your own, name their file with --code. "
            "If it is damaged, copy or train it again."
        ) from None
