"""Fast HMM and CRF sequence labelling for spaCy."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from spacy_seqlab.legacy import MovedModules

sys.meta_path.append(MovedModules())

# spaCy imports this package for every pipeline, so the models, and Numba, load on first use.
_HOMES = {
    "SeqlabError": "errors",
    "explain": "explanation",
    "train": "workflows.train",
    "many_to_one_accuracy": "evaluation.induction",
    "v_measure": "evaluation.induction",
    "WordExtractor": "features.extractor",
    "CRFAutoencoder": "models.linear.autoencoder",
    "Brill": "models.brill",
    "HMMClassifier": "models.hmm.classifier",
    "CRF": "models.linear.crf",
    "HMM": "models.hmm",
    "NGramModel": "models.ngrams.language_model",
    "MEMM": "models.linear.memm",
    "MostFrequentTag": "models.most_frequent",
    "Perceptron": "models.linear.perceptron",
    "SequenceModel": "models.sequence_model",
    "SparseCRF": "models.morphology.model",
    "StructuredSVM": "models.linear.svm",
    "WindowClassifier": "models.linear.window",
}
__all__ = sorted(_HOMES)

# The other names that pickles hold: see `pickled_as`. A name is for ever; its home may move.
_PICKLED = {
    "Segmenter": "components.segmenter.tokenizer",
    "_blank": "pickling",
    "_component": "components.member",
    "_extractor": "features.extractors.built_in",
    "_crf_forward": "models.neural.crf_layer",
    "_crf_initialize": "models.neural.crf_layer",
    "_gru_forward": "models.neural.gru",
    "_gru_initialize": "models.neural.gru",
    "_lstm_encode": "models.neural.recurrent",
    "_lstm_forward": "models.neural.lstm",
    "_lstm_initialize": "models.neural.lstm",
    "_lstm_side_by_side": "models.neural.recurrent",
    "_lstm_start_layers": "models.neural.recurrent",
    "_network_forward": "components.neural.network",
}

# The same names, for type checkers and editors, which run no code.
if TYPE_CHECKING:
    from spacy_seqlab.errors import SeqlabError as SeqlabError
    from spacy_seqlab.evaluation.induction import many_to_one_accuracy as many_to_one_accuracy
    from spacy_seqlab.evaluation.induction import v_measure as v_measure
    from spacy_seqlab.explanation import explain as explain
    from spacy_seqlab.features.extractor import WordExtractor as WordExtractor
    from spacy_seqlab.models.brill import Brill as Brill
    from spacy_seqlab.models.hmm import HMM as HMM
    from spacy_seqlab.models.hmm.classifier import HMMClassifier as HMMClassifier
    from spacy_seqlab.models.linear.autoencoder import CRFAutoencoder as CRFAutoencoder
    from spacy_seqlab.models.linear.crf import CRF as CRF
    from spacy_seqlab.models.linear.memm import MEMM as MEMM
    from spacy_seqlab.models.linear.perceptron import Perceptron as Perceptron
    from spacy_seqlab.models.linear.svm import StructuredSVM as StructuredSVM
    from spacy_seqlab.models.linear.window import WindowClassifier as WindowClassifier
    from spacy_seqlab.models.morphology.model import SparseCRF as SparseCRF
    from spacy_seqlab.models.most_frequent import MostFrequentTag as MostFrequentTag
    from spacy_seqlab.models.ngrams.language_model import NGramModel as NGramModel
    from spacy_seqlab.models.sequence_model import SequenceModel as SequenceModel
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
