"""Fast HMM and CRF sequence labelling for spaCy."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacy_seqlab.errors import SeqlabError
    from spacy_seqlab.evaluation.explanation import explain
    from spacy_seqlab.evaluation.induction import many_to_one_accuracy, v_measure
    from spacy_seqlab.features.extractor import WordExtractor
    from spacy_seqlab.models.autoencoder import CRFAutoencoder
    from spacy_seqlab.models.brill import Brill
    from spacy_seqlab.models.classifier import HMMClassifier
    from spacy_seqlab.models.crf import CRF
    from spacy_seqlab.models.hmm import HMM
    from spacy_seqlab.models.language_model import NGramModel
    from spacy_seqlab.models.memm import MEMM
    from spacy_seqlab.models.most_frequent import MostFrequentTag
    from spacy_seqlab.models.perceptron import Perceptron
    from spacy_seqlab.models.ranking import rank_by_likelihood
    from spacy_seqlab.models.svm import StructuredSVM
    from spacy_seqlab.models.window import WindowClassifier

__all__ = [
    "CRF",
    "HMM",
    "MEMM",
    "Brill",
    "CRFAutoencoder",
    "HMMClassifier",
    "MostFrequentTag",
    "NGramModel",
    "Perceptron",
    "SeqlabError",
    "StructuredSVM",
    "WindowClassifier",
    "WordExtractor",
    "explain",
    "many_to_one_accuracy",
    "rank_by_likelihood",
    "v_measure",
]

# spaCy imports this package for every pipeline, so the models, and Numba, load on first use.
_HOMES = {
    "MostFrequentTag": "models.most_frequent",
    "Brill": "models.brill",
    "WindowClassifier": "models.window",
    "MEMM": "models.memm",
    "Perceptron": "models.perceptron",
    "StructuredSVM": "models.svm",
    "CRFAutoencoder": "models.autoencoder",
    "CRF": "models.crf",
    "HMM": "models.hmm",
    "HMMClassifier": "models.classifier",
    "NGramModel": "models.language_model",
    "SeqlabError": "errors",
    "WordExtractor": "features.extractor",
    "explain": "evaluation.explanation",
    "many_to_one_accuracy": "evaluation.induction",
    "rank_by_likelihood": "models.ranking",
    "v_measure": "evaluation.induction",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
