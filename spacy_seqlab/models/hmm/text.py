"""Unlabelled text with its words numbered, and the shards that an E-step works on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tally import word_tally
from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.models.hmm.estimate import Parameters
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.numeric.threads import map_shards
from spacy_seqlab.optimize.loop import Iteration

Result = TypeVar("Result")

_SHARD_TOKENS = 1 << 15


@dataclass(frozen=True)
class TextShard:
    """Some sentences, as word numbers."""

    words: Ints  # int32
    bounds: Ints

    def map(self, work: Callable[["TextShard"], Result]) -> list[Result]:
        """On smaller shards, a thread each."""

        def run(first: int, last: int) -> Result:
            bounds = self.bounds[first : last + 1]
            return work(TextShard(self.words[bounds[0] : bounds[-1]], bounds - bounds[0]))

        return map_shards(run, self.bounds, _SHARD_TOKENS)

    def log_likelihood(self, shard_totals: Sequence[Floats]) -> float:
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


@dataclass(frozen=True)
class UnlabelledText:
    """What Baum-Welch learns from: the distinct words, and the sentences in shards."""

    vocabulary: list[str]
    frequencies: Ints
    shards: Shards[TextShard]

    @classmethod
    def of(cls, corpus: Shards[Tokens], known: list[str]) -> "UnlabelledText":
        """The vocabulary is `known`, then the new words."""
        words = corpus.sum(word_tally)
        require(len(words), "The unlabelled text has no words. Give at least one sentence.")
        vocabulary = list(dict.fromkeys([*known, *words.texts(words.keys)]))
        keys = string_ids(vocabulary)
        return cls(
            vocabulary, words.counts_of(keys), corpus.map(partial(_numbered, KeyIndex(keys)))
        )

    @property
    def whole(self) -> TextShard:
        """Of a text in this process."""
        assert isinstance(self.shards, Whole)
        return self.shards.part


def iteration_of(
    parameters: Parameters, log_likelihood: float, log_prior: float = 0.0
) -> Iteration[Parameters]:
    """For the training loop: a model, and how well it fits the text."""
    figures = {"log_likelihood": log_likelihood, "objective": log_likelihood + log_prior}
    return Iteration(parameters, figures, lambda kept: (parameters.state(), kept.state()))


def _numbered(vocabulary: KeyIndex, tokens: Tokens) -> TextShard:
    return TextShard(vocabulary.find(tokens.words), tokens.bounds)
