"""Each token's label against its runner-up.

Swapping one label may break a tagging scheme, and hides what else would give way. So the chosen
labelling is set against the best whole labelling that has the runner-up there.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from spacy_seqlab.explanation.parts import Itemiser, Parts
from spacy_seqlab.explanation.results import Reason, SentenceExplanation, TokenExplanation
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import Candidates, Trellis
from spacy_seqlab.numeric.arrays import Ints


def contrast(
    lattice: Lattice, chosen: Ints, itemise: Itemiser, words: Sequence[str], labels: Sequence[str]
) -> list[SentenceExplanation]:
    marginals, trellis, sentences = lattice.marginals(), lattice.as_trellis(), []
    totals = lattice.log_totals().tolist()
    for (first, end), total in zip(pairwise(lattice.bounds.tolist()), totals, strict=True):
        if first == end:
            continue
        path, tokens = chosen[first:end].tolist(), []
        parts = itemise(first, path)
        for place, (label, own) in enumerate(zip(path, parts, strict=True)):
            at, chances = first + place, np.minimum(marginals[first + place], 1)
            token = TokenExplanation(
                at, words[at], labels[label], float(chances[label]), sum(own.values()), dict(own)
            )
            tokens.append(token)
            chances[label] = 0
            second = int(chances.argmax())
            if not chances[second]:
                continue
            rival = _best_through(trellis, first, end, place, second)
            if rival[place] != second:  # so unlikely that the search underflows
                continue
            token.runner_up, token.runner_up_probability = labels[second], float(chances[second])
            token.reasons = _differences(parts, itemise(first, rival))
            token.margin = sum((reason.chosen - reason.runner_up for reason in token.reasons), 0.0)
            token.changes = [(i, labels[new]) for i, new in enumerate(rival) if new != path[i]]
        score = sum(token.score for token in tokens)
        sentences.append(SentenceExplanation(tokens, score, min(score - total, 0.0)))
    return sentences


def _best_through(trellis: Trellis, first: int, end: int, place: int, label: int) -> list[int]:
    """The best labelling of one sentence that has `label` at `place`."""
    rows = trellis.candidates.bounds[first : end + 1]
    states = trellis.candidates.states[rows[0] : rows[-1]]
    weights = trellis.candidates.weights[rows[0] : rows[-1]].copy()
    rows = rows - rows[0]
    own = slice(rows[place], rows[place + 1])
    weights[own] *= trellis.automaton.state_labels[states[own]] == label
    bounds = np.array([0, end - first], np.int64)
    sentence = replace(trellis, candidates=Candidates(rows, states, weights), bounds=bounds)
    return list(sentence.best_labels().tolist())


def _differences(chosen: list[Parts], rival: list[Parts]) -> list[Reason]:
    """The largest first."""
    reasons = [
        Reason(name, place, ours.get(name, 0.0), theirs.get(name, 0.0))
        for place, (ours, theirs) in enumerate(zip(chosen, rival, strict=True))
        if ours != theirs
        for name in ours | theirs
        if ours.get(name, 0.0) != theirs.get(name, 0.0)
    ]
    return sorted(reasons, key=lambda reason: -abs(reason.chosen - reason.runner_up))
