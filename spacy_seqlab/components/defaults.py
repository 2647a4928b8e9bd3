"""The default settings of the components."""

from spacy_seqlab.components.architectures import CRF, HMM, NETWORK, SPARSE_CRF
from spacy_seqlab.features.defaults import (
    MORPHOLOGY_FEATURES,
    NER_FEATURES,
    SPLITTER_FEATURES,
    TAGGER_FEATURES,
    Block,
)

TAGGER: Block = {"features": TAGGER_FEATURES, "attribute": "tag", "confidence": False}
NER: Block = {
    "features": NER_FEATURES,
    "scheme": "BIO",
    "use_tags": False,
    "spans_key": None,
    "confidence": False,
    "threshold": 0.0,
    "layer": 1,
}

HMM_TAGGER: Block = {**TAGGER, "model": {"@architectures": HMM}, "features": {}}
CRF_TAGGER: Block = {**TAGGER, "model": {"@architectures": CRF, "c2": 0.5, "margin": 5.0}}
CRF_NER: Block = {
    **NER,
    "model": {"@architectures": CRF, "c2": 0.5, "recall_cost": 2.0},
}
MORPHOLOGIZER: Block = {
    "features": MORPHOLOGY_FEATURES,
    "model": {"@architectures": SPARSE_CRF},
    "confidence": False,
}
SPLITTER: Block = {
    "features": SPLITTER_FEATURES,
    "model": {"@architectures": CRF, "c1": 0.1, "c2": 2.0, "margin": 5.0, "max_iterations": 100},
    "confidence": False,
}

# The encoder of spaCy's own tagger and ner.
_SMALL_CNN: Block = {
    "@architectures": "spacy.HashEmbedCNN.v2",
    "pretrained_vectors": None,
    "width": 96,
    "depth": 4,
    "embed_size": 2000,
    "window_size": 1,
    "maxout_pieces": 3,
    "subword_features": True,
}
_NEURAL: Block = {
    "model": {"@architectures": NETWORK, "tok2vec": _SMALL_CNN},
    "decoder": "crf",
    "loss": "likelihood",
    "confidence": False,
}
NEURAL_TAGGER: Block = {**_NEURAL, "attribute": "tag"}
NEURAL_NER: Block = {**_NEURAL, "scheme": "BILOU", "spans_key": None, "threshold": 0.0}
