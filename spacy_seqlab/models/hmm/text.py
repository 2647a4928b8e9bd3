"""Unlabelled text with its words numbered, and the shards that an E-step works on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from spacy_seqlab.arrays import Floats, Ints
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.index import number_keys
from spacy_seqlab.threads import map_shards

Result = TypeVar("Result")

_SHARD_TOKENS = 1 << 15


@dataclass(frozen=True)
class Shard:
    words: Ints
    bounds: Ints


@dataclass(frozen=True)
class Text:
    vocabulary: list[str]
    words: Ints  # int32
    bounds: Ints

    @classmethod
    def of(cls, tokens: Tokens, known: list[str]) -> "Text":
        """The vocabulary is `known`, then the new words."""
        require(len(tokens), "The unlabelled text has no words. Give at least one sentence.")
        numbers, keys = number_keys(tokens.words)
        number_of = {word: number for number, word in enumerate(known)}
        merged = [number_of.setdefault(word, len(number_of)) for word in tokens.texts(keys)]
        return cls(list(number_of), np.array(merged, np.int32)[numbers], tokens.bounds)

    def map(self, work: Callable[[Shard], Result]) -> list[Result]:
        def run(first: int, last: int) -> Result:
            bounds = self.bounds[first : last + 1]
            return work(Shard(self.words[bounds[0] : bounds[-1]], bounds - bounds[0]))

        return map_shards(run, self.bounds, _SHARD_TOKENS)

    def log_likelihood(self, shard_totals: list[Floats]) -> float:
        """Of the sequences that have words, none of which may be impossible."""
        totals = np.where(np.diff(self.bounds) > 0, np.concatenate(shard_totals), 0)
        impossible = np.flatnonzero(~np.isfinite(totals))
        if len(impossible):
            raise SeqlabError(
                f"Sequence {impossible[0]} is impossible under this model, which Baum-Welch cannot "
                "change, since zeros stay zeros. Leave it out, or start from a model that gives "
                "its words and transitions some probability."
            )
        return float(totals.sum())
