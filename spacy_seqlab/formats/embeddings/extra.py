"""The libraries of the extra `embeddings`, which only a model's files need."""

from importlib import import_module
from typing import Any

from spacy_seqlab.errors import SeqlabError


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise SeqlabError(
            f"Reading a model's embeddings needs an extra, since {name} is missing.\n"
            'Run: pip install "spacy-seqlab[embeddings]"'
        ) from None
