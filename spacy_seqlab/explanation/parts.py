"""The score of a labelling as named parts at each token, set against those of its runner-up.

Swapping one label may break a tagging scheme, and hides what else would give way. So the chosen
labelling is set against the best whole labelling that has the runner-up there.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from spacy_seqlab.explanation.results import WORD, Reason, SentenceExplanation, TokenExplanation
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.lattice.local import GreedyChain, NormalisedChain
from spacy_seqlab.lattice.pairs import NormalisedPairChain, pair_columns
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import Candidates, Trellis
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.sparse_rows import SparseRows

Parts = dict[str, float]
# From a sentence's first token and a label for each of its tokens.
Itemiser = Callable[[int, Sequence[int]], list[Parts]]

TRANSITION, END, NORMALISER = "(transition)", "(end of sentence)", "(normaliser)"
VOTES = "(same word elsewhere)"
EDGE = -1  # the row of transitions for the start, and their column for the end


def lattice_parts(lattice: Lattice) -> Itemiser:
    """For the models that have no features."""
    if isinstance(lattice, Chain):
        return partial(_word_parts, lattice)
    return partial(_hmm_parts, lattice.as_trellis())


def _word_parts(chain: Chain, first: int, path: Sequence[int]) -> list[Parts]:
    return [{WORD: float(chain.scores[at, label])} for at, label in enumerate(path, first)]


def _hmm_parts(trellis: Trellis, first: int, path: Sequence[int]) -> list[Parts]:
    """A word has at most one state for each label, so the labels settle the states."""
    automaton, (rows, states, weights) = trellis.automaton, trellis.candidates
    context, parts = automaton.start, []
    for token, label in enumerate(path, first):
        entries = range(rows[token], rows[token + 1])
        entry = next(i for i in entries if automaton.state_labels[states[i]] == label)
        share = automaton.share[automaton.previous[context], states[entry]]
        emission, transition = weights[entry] * share, automaton.probability[context, label]
        parts.append({"(emission)": math.log(emission), TRANSITION: math.log(transition)})
        context = automaton.successor[automaton.memory[context], states[entry]]
    parts[-1][END] = math.log(automaton.probability[context, EDGE])
    return parts


class LinearParts:
    """The `Itemiser` of a linear model: a part for each feature, and one for the transition."""

    def __init__(self, model: LinearModel, matrix: FeatureMatrix, lattice: Lattice, chosen: Ints):
        encoder, self.weights = model.encoder_, model.weights_
        self.names = encoder.part_names if isinstance(encoder, TokenEncoder) else encoder.names
        self.matrix, self.lattice, self.chosen = matrix, lattice, chosen.tolist()
        self.scores = matrix.scores(self.weights.states)
        self.columns = pair_columns(self.weights.n_labels, self.weights.pairs)
        self._at = cache(self._token_parts)

    def __call__(self, first: int, path: Sequence[int]) -> list[Parts]:
        if isinstance(self.lattice, GreedyChain):
            # Each choice is for good, so any label is scored beside the neighbour that was chosen.
            chosen = [EDGE, *self.chosen[first : first + len(path)], EDGE]
            neighbours = chosen[2:] if self.lattice.backward else chosen[:-2]
        else:
            neighbours = [EDGE, *path[:-1]]
        parts = list(map(self._at, range(first, first + len(path)), path, neighbours))
        end = float(self.weights.transitions[path[-1], EDGE])
        if end and not isinstance(self.lattice, GreedyChain):
            parts[-1] = parts[-1] | {END: end}
        return parts

    def _token_parts(self, token: int, label: int, neighbour: int) -> Parts:
        parts: Parts = defaultdict(float)
        columns, scores = self.columns[neighbour], self.scores[token]
        for feature, value in feature_values(self.matrix, token):
            name, weights = self.names[feature], self.weights.states[feature]
            parts[name] += value * float(weights[label])
            if columns[label] >= 0:
                parts[f"{name} {TRANSITION}"] += value * float(weights[columns[label]])
        pairs = self.weights.transitions
        if isinstance(self.lattice, GreedyChain) and self.lattice.backward:
            pairs = pairs.T
        parts[TRANSITION] += float(pairs[neighbour, label])
        if isinstance(self.lattice, NormalisedChain | NormalisedPairChain):
            own = scores[: len(columns)] + np.where(columns >= 0, scores[columns], 0)
            total = np.logaddexp.reduce(own + pairs[neighbour, :-1])
            parts[NORMALISER] -= float(total)
        return {name: part for name, part in parts.items() if part}


def with_votes(itemise: Itemiser, votes: Floats) -> Itemiser:
    """With a part for what a second pass added to the scores, as `[token, label]`."""

    def itemised(first: int, path: Sequence[int]) -> list[Parts]:
        added = votes[np.arange(first, first + len(path)), path].tolist()
        pairs = zip(itemise(first, path), added, strict=True)
        return [parts | {VOTES: vote} if vote else parts for parts, vote in pairs]

    return itemised


def feature_values(matrix: FeatureMatrix, token: int) -> list[tuple[int, float]]:
    return [
        (feature, times * value)
        for key, times in _entries(matrix.token_keys, token)
        for feature, value in _entries(matrix.all_key_features, key)
    ]


def _entries(matrix: SparseRows, row: int) -> list[tuple[int, float]]:
    entries = slice(matrix.bounds[row], matrix.bounds[row + 1])
    columns = matrix.columns[entries].tolist()
    values = [1.0] * len(columns) if matrix.values is None else matrix.values[entries].tolist()
    return list(zip(columns, values, strict=True))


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
