"""The locally normalised chains, against enumeration and searches written out plainly."""

from itertools import product

import numpy as np
import pytest

from spacy_seqlab.lattice.chain import Transitions
from spacy_seqlab.lattice.local import GreedyChain, NormalisedChain
from spacy_seqlab.models.decoding import ranked_labels
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.schemes import SCHEMES

BOUNDS = np.array([0, 0, 4, 5, 5, 8, 8])
SEQUENCES = [(1, slice(0, 4)), (2, slice(4, 5)), (4, slice(5, 8))]
N_LABELS = 5


def log_softmax(scores):
    return scores - np.logaddexp.reduce(scores)


class Case:
    """Random scores under BILOU's rules, with one token's label given, so there are dead ends."""

    def __init__(self, seed):
        random, scheme = np.random.default_rng(seed), SCHEMES["BILOU"]
        self.scores = random.normal(0, 2, (BOUNDS[-1], N_LABELS))
        self.pairs = random.normal(0, 2, (N_LABELS + 1, N_LABELS + 1))
        self.pairs[:, -1] = self.pairs[-1] = 0
        self.pairs[~scheme.legal_transitions(scheme.labels(["X"]))] = -np.inf
        self.allowed = np.ones(self.scores.shape, bool)
        self.allowed[2] = np.arange(N_LABELS) == seed % N_LABELS

    def chain(self, kind, **settings):
        scores = pad_rows(self.scores, 0, np.float32)
        chain = kind(scores, Transitions(self.pairs), BOUNDS, **settings)
        chain.narrow(np.arange(len(scores)), self.allowed)
        return chain

    def log_probability(self, part, path):
        steps = zip(self.scores[part], (-1, *path), path, strict=False)
        return sum(log_softmax(row + self.pairs[i, :-1])[j] for row, i, j in steps)

    def paths(self, part):
        return [
            path
            for path in product(*map(np.flatnonzero, self.allowed[part]))
            if np.isfinite(self.pairs[[-1, *path], [*path, -1]]).all()
        ]


@pytest.fixture(params=range(15))
def case(request):
    return Case(request.param)


def test_decoding_and_marginals_equal_enumeration(case):
    chain = case.chain(NormalisedChain)
    ranked = ranked_labels(chain, 2)
    for sequence, part in SEQUENCES:
        paths = np.array(case.paths(part))
        logs = np.array([case.log_probability(part, path) for path in paths])
        chances = np.exp(log_softmax(logs))
        assert chain.log_totals()[sequence] == pytest.approx(np.logaddexp.reduce(logs), abs=1e-4)
        assert chain.best_labels()[part].tolist() == paths[logs.argmax()].tolist()
        marginals = np.tensordot(chances, np.eye(N_LABELS)[paths], 1)
        assert chain.marginals()[part] == pytest.approx(marginals, abs=1e-4)
        best_two = np.sort(chances)[::-1][:2]
        assert np.exp(ranked.log_scores[:, sequence]) == pytest.approx(best_two, abs=1e-4)


@pytest.mark.parametrize("width", [1, 2, 3])
def test_the_beam_keeps_the_most_probable_beginnings(case, width):
    found = case.chain(NormalisedChain, beam_width=width).best_labels()
    for _, part in SEQUENCES:
        paths, beam = case.paths(part), [()]
        for step in range(len(paths[0])):
            longer = {path[: step + 1] for path in paths if path[:step] in beam}
            ranked = sorted(longer, key=lambda path: -case.log_probability(part, path))
            best_by_end = {path[-1]: path for path in reversed(ranked)}
            beam = [path for path in ranked if path in best_by_end.values()][:width]
        assert tuple(found[part]) == beam[0]


@pytest.mark.parametrize("backward", [False, True])
def test_greedy_choices_are_the_best_that_can_be_completed(case, backward):
    chain = case.chain(GreedyChain, backward=backward)
    pairs = case.pairs.T if backward else case.pairs
    for _, part in SEQUENCES:
        paths, rows, label = case.paths(part), case.scores[part], -1
        for step in range(len(rows))[:: -1 if backward else 1]:
            options = sorted({path[step] for path in paths})
            label = options[(rows[step] + pairs[label, :-1])[options].argmax()]
            paths = [path for path in paths if path[step] == label]
        assert tuple(chain.best_labels()[part]) == paths[0]
        assert tuple(ranked_labels(chain, 1).labels[0, part]) == paths[0]
