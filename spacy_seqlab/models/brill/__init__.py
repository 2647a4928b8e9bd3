"""Transformation-based learning: a first guess at each label, and rules that correct it."""

from spacy_seqlab.models.brill.model import Brill

__all__ = ["Brill"]
