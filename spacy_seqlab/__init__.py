"""Fast HMM and CRF sequence labelling for spaCy."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# spaCy imports this package for every pipeline, so the models, and Numba, load on first use.
_HOMES = {
    "SeqlabError": "errors",
    "explain": "evaluation.explanation",
    "train": "workflows.train",
    "many_to_one_accuracy": "evaluation.induction",
    "v_measure": "evaluation.induction",
    "WordExtractor": "features.extractor",
    "CRFAutoencoder": "models.autoencoder",
    "Brill": "models.brill",
    "HMMClassifier": "models.classifier",
    "CRF": "models.crf",
    "HMM": "models.hmm",
    "NGramModel": "models.language_model",
    "MEMM": "models.memm",
    "MostFrequentTag": "models.most_frequent",
    "Perceptron": "models.perceptron",
    "StructuredSVM": "models.svm",
    "WindowClassifier": "models.window",
}
__all__ = sorted(_HOMES)

# The other names that pickles hold: see `pickled_as`. A name is for ever; its home may move.
_PICKLED = {
    "Segmenter": "pipeline.segmenter",
    "_blank": "pickling",
    "_component": "pipeline.member",
    "_extractor": "features.built_in",
    "_crf_forward": "models.crf_layer",
    "_crf_initialize": "models.crf_layer",
    "_lstm_encode": "models.lstm",
    "_lstm_forward": "models.lstm",
    "_lstm_initialize": "models.lstm",
    "_lstm_side_by_side": "models.lstm",
    "_lstm_start_layers": "models.lstm",
    "_network_forward": "pipeline.network",
}

# The same names, for type checkers and editors, which run no code.
if TYPE_CHECKING:
    from spacy_seqlab.errors import SeqlabError as SeqlabError
    from spacy_seqlab.evaluation.explanation import explain as explain
    from spacy_seqlab.evaluation.induction import many_to_one_accuracy as many_to_one_accuracy
    from spacy_seqlab.evaluation.induction import v_measure as v_measure
    from spacy_seqlab.features.extractor import WordExtractor as WordExtractor
    from spacy_seqlab.models.autoencoder import CRFAutoencoder as CRFAutoencoder
    from spacy_seqlab.models.brill import Brill as Brill
    from spacy_seqlab.models.classifier import HMMClassifier as HMMClassifier
    from spacy_seqlab.models.crf import CRF as CRF
    from spacy_seqlab.models.hmm import HMM as HMM
    from spacy_seqlab.models.language_model import NGramModel as NGramModel
    from spacy_seqlab.models.memm import MEMM as MEMM
    from spacy_seqlab.models.most_frequent import MostFrequentTag as MostFrequentTag
    from spacy_seqlab.models.perceptron import Perceptron as Perceptron
    from spacy_seqlab.models.svm import StructuredSVM as StructuredSVM
    from spacy_seqlab.models.window import WindowClassifier as WindowClassifier
    from spacy_seqlab.workflows.train import train as train


def __getattr__(name: str) -> Any:
    if name in _PICKLED:
        home = vars(import_module(f"{__name__}.{_PICKLED[name]}"))
        return next(value for value in home.values() if getattr(value, "__qualname__", "") == name)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
