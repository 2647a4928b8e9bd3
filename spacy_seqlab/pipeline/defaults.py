"""The default settings of the components."""

from spacy_seqlab.features.defaults import NER_FEATURES, TAGGER_FEATURES, Block
from spacy_seqlab.pipeline.architectures import CRF, HMM

TAGGER: Block = {"features": TAGGER_FEATURES, "attribute": "tag", "confidence": False}
NER: Block = {
    "features": NER_FEATURES,
    "scheme": "BIO",
    "use_tags": False,
    "spans_key": None,
    "confidence": False,
    "threshold": 0.0,
}

HMM_TAGGER: Block = {**TAGGER, "model": {"@architectures": HMM}, "features": {}}
CRF_TAGGER: Block = {**TAGGER, "model": {"@architectures": CRF, "c2": 0.5, "margin": 5.0}}
CRF_NER: Block = {**NER, "model": {"@architectures": CRF, "c2": 0.5, "recall_cost": 2.0}}
