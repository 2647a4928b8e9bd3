"""The hidden Markov model: counts, and the transitions and emissions estimated from them."""

from spacy_seqlab.models.hmm.model import HMM

__all__ = ["HMM"]
