"""Fast HMM and CRF sequence labelling for spaCy."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacy_seqlab.errors import SeqlabError
    from spacy_seqlab.features.extractor import WordExtractor
    from spacy_seqlab.models.crf import CRF
    from spacy_seqlab.models.hmm import HMM

__all__ = ["CRF", "HMM", "SeqlabError", "WordExtractor"]

# spaCy imports this package for every pipeline, so the models, and Numba, load on first use.
_HOMES = {
    "CRF": "models.crf",
    "HMM": "models.hmm",
    "SeqlabError": "errors",
    "WordExtractor": "features.extractor",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
