"""What training must know of a corpus as a whole, as sums over its shards."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacy_seqlab.annotations.batch import ENT_IOB, POS, Batch
from spacy_seqlab.annotations.examples import fingerprints
from spacy_seqlab.annotations.sentences import TokenSequences, split_sentences
from spacy_seqlab.features.tally import Tally
from spacy_seqlab.numeric.arrays import Keys


class CorpusCounts(NamedTuple):
    """The size of a corpus, the ways that its tokens are labelled, and its Docs' fingerprints."""

    n_docs: int
    n_sentences: int
    n_tokens: int
    n_tagged: int
    labellings: Tally  # of the columns that hold the labels
    fingerprints: list[Keys]

    @classmethod
    def of(cls, text: TokenSequences, columns: Sequence[int]) -> "CorpusCounts":
        tokens = text.tokens
        with_text = [place for place, column in enumerate(columns) if column > ENT_IOB]
        labellings = Tally.of(*map(text.column, columns))
        return cls(
            len(text.batch),
            len(tokens.bounds) - 1,
            len(tokens),
            int(np.count_nonzero(tokens.tags)),
            labellings.named(tokens.strings, *with_text) if with_text else labellings,
            [np.array(fingerprints(text.batch, columns), np.uint64)],
        )

    def specimens(self, columns: Sequence[int]) -> TokenSequences:
        """One token for each way of labelling one, commonest first. It has the corpus's labels."""
        tally = self.labellings
        rows = np.zeros((len(tally), max(POS, *columns) + 1), np.uint64)
        rows[:, columns] = np.stack(tally.columns, axis=1)[np.argsort(-tally.counts, kind="stable")]
        return split_sentences(Batch(rows, np.arange(len(rows) + 1), {0: ""} | tally.strings))
