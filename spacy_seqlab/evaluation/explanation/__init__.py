"""Why a model chose its labels, and what it has learned."""

from spacy_seqlab.evaluation.explanation.learned import strongest_features

__all__ = ["strongest_features"]
