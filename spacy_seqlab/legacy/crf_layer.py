"""`models.crf_layer` as the pickles of 0.1.0 name it."""

# ruff: noqa: F401
from spacy_seqlab.models.neural.crf_layer import Gradient, Labellings, crf_layer
from spacy_seqlab.models.neural.crf_layer import forward as _forward
from spacy_seqlab.models.neural.crf_layer import initialize as _initialize
