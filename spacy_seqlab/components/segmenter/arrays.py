"""From texts straight to a batch, for a caller that needs no Docs."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, chain, count
from typing import NamedTuple

import numpy as np

from spacy_seqlab.annotations.batch import ENT_IOB, IS_SPACE, LOWER, ORTH, SENT_START, SPACY, Batch
from spacy_seqlab.components.segmenter.cutting import CutChunk, CutPassages, Cutter, chunks_of
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Bools, bounds_of, select_runs


class Segmented(NamedTuple):
    """The tokens of some texts. The batch's strings are a dict of its own."""

    batch: Batch
    in_multiword: Bools  # by token, as a word after the first


def segmented(texts: Sequence[str], cutter: Cutter, cut_passages: CutPassages) -> Segmented:
    """Each distinct chunk's rows are made once, and copied to wherever it stands."""
    by_text = list(map(chunks_of, texts))
    distinct: dict[str, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(distinct.__getitem__, chain.from_iterable(by_text)), np.intp)
    cuts = list(map(cutter.cuts(distinct.keys(), cut_passages).__getitem__, distinct))
    tokens = Tokens.from_sentences([cut.tokens for cut in cuts])
    firsts, lasts = tokens.bounds[:-1], tokens.bounds[1:] - 1

    rows = np.zeros((len(tokens), ENT_IOB + 1), np.uint64)
    rows[:, ORTH], rows[:, LOWER] = tokens.words, tokens.lower
    rows[firsts, IS_SPACE] = np.fromiter(map(str.isspace, distinct), bool)
    rows[lasts, SPACY] = np.array([cut.spaces[-1] for cut in cuts])
    in_multiword = np.zeros(len(tokens), bool)
    for number, cut in enumerate(cuts):
        if cut.multiwords:
            in_multiword[firsts[number] : lasts[number] + 1] = _in_multiword(cut)

    sources, chunk_bounds = select_runs(tokens.bounds, numbers)
    batch = Batch(rows.take(sources, axis=0), chunk_bounds[bounds_of(by_text)], tokens.strings)
    batch.rows[batch.bounds[:-1][np.diff(batch.bounds) > 0], SENT_START] = 1
    return Segmented(batch, in_multiword[sources])


def _in_multiword(cut: CutChunk) -> list[bool]:
    offsets = accumulate(map(len, cut.tokens[:-1]), initial=0)
    return [any(start < at < end for start, end in cut.multiwords) for at in offsets]
