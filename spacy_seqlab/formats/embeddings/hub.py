"""The few files of a model on the Hugging Face hub that hold its input table."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.formats.embeddings.extra import library
from spacy_seqlab.formats.embeddings.input_table import read_input_table
from spacy_seqlab.formats.embeddings.model_files import ModelFiles

_CHECK_NAME = (
    "Check the name, which is like FacebookAI/roberta-base, or the path if you meant a file or a "
    "folder. A private or gated model needs `hf auth login`"
)


def read_hub_model(name: str) -> Pretrained:
    """The hub is asked only if its local cache does not have the model."""
    library("huggingface_hub")
    library("safetensors")
    with suppress(SeqlabError):
        return read_input_table(ModelFiles(name, partial(_cached, name)))
    return read_input_table(ModelFiles(name, partial(_downloaded, name)))


def _cached(name: str, file: str) -> Path | None:
    with suppress(ValueError):  # a name that the hub does not allow, which `_downloaded` reports
        found = library("huggingface_hub").try_to_load_from_cache(name, file)
        return Path(found) if isinstance(found, str) else None
    return None


def _downloaded(name: str, file: str) -> Path | None:
    hub, errors = library("huggingface_hub"), library("huggingface_hub.errors")
    try:
        return Path(hub.hf_hub_download(name, file))
    except (errors.RepositoryNotFoundError, errors.HFValidationError):
        raise SeqlabError(
            f"{name}: no such file or folder, and the Hugging Face hub has no open model of this "
            f"name.\n{_CHECK_NAME}."
        ) from None
    # A broken download raises the errors of whichever HTTP library the hub's client uses.
    except Exception as error:
        is_unreached = isinstance(error, errors.LocalEntryNotFoundError)
        if isinstance(error, errors.EntryNotFoundError) and not is_unreached:
            return None
        reason = str(error.__cause__ or error).strip().partition("\n")[0].removesuffix(".")
        raise SeqlabError(
            f"{name}: no such file or folder, and {file} could not be fetched from the Hugging "
            f"Face hub ({reason}).\nIf you are offline, connect once, or copy the model's folder "
            f"here and give its path. {_CHECK_NAME}."
        ) from None
