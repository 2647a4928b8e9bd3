"""Choosing among candidate sentences, as a speller or a recogniser does."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from spacy_seqlab.models.base import as_sequences


class Generative(Protocol):
    def log_likelihood(self, sentences: Iterable[Sequence[str]], /) -> list[float]: ...


def rank_by_likelihood(
    model: Generative, candidates: Iterable[Sequence[str]]
) -> list[tuple[list[str], float]]:
    """Each candidate with its log-likelihood, the likeliest first. Ties keep their order."""
    sentences = as_sequences(candidates, "candidates")
    scored = zip(map(list, sentences), model.log_likelihood(sentences), strict=True)
    return sorted(scored, key=lambda pair: -pair[1])
