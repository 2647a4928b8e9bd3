"""`models.lstm` as the pickles of 0.1.0 name it."""

# ruff: noqa: F401
from spacy_seqlab.models.neural.lstm import forward as _forward
from spacy_seqlab.models.neural.lstm import initialize as _initialize
from spacy_seqlab.models.neural.lstm import lstm_encoder
from spacy_seqlab.models.neural.recurrent import encode as _encode
from spacy_seqlab.models.neural.recurrent import side_by_side as _side_by_side
from spacy_seqlab.models.neural.recurrent import start_layers as _start_layers
