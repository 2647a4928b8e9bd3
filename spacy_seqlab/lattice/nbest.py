"""The n best paths through a trellis: exactly, or within a beam."""

import math
from typing import NamedTuple

import numpy as np

from spacy_seqlab.lattice.trellis import Automaton, Candidates, Trellis, labelling_memory
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.jit import inlined, kernel
from spacy_seqlab.numeric.threads import map_shards

_SHARD_TOKENS = 4096


class Paths(NamedTuple):
    """Best first. Past a sequence's last path, labels are -1 and scores minus infinity."""

    labels: Ints  # by rank and token
    log_scores: Floats  # by rank and sequence


@labelling_memory
def best_paths(trellis: Trellis, n: int, width: int | None = None) -> Paths:
    """With a `width`, only that many partial paths go on from each token."""
    bounds = trellis.bounds
    paths = Paths(np.full((n, bounds[-1]), -1, np.int32), np.full((n, len(bounds) - 1), -np.inf))

    def search(first: int, last: int) -> None:
        _search(trellis.automaton, trellis.candidates, bounds, first, last, n, width or 0, *paths)

    map_shards(search, bounds, _SHARD_TOKENS)
    return paths


@kernel
def _search(
    automaton: Automaton,
    candidates: Candidates,
    bounds: Ints,
    first: int,
    last: int,
    n: int,
    width: int,
    labels: Ints,
    log_scores: Floats,
) -> None:
    """A partial path is a row of its context, the path that it extends and its last state."""
    places = np.full(len(automaton.probability), -1, np.int32)
    for sequence in range(first, last):
        start, end = bounds[sequence], bounds[sequence + 1]
        layers, log_scale = [np.full((1, 3), automaton.start, np.int32)], 0.0
        scores: Floats = np.ones(1)
        for token in range(start, end):
            paths, scores = _extend(automaton, candidates, token, layers[-1], scores, n, places)
            if 0 < width < len(scores):
                kept = _ranking(scores)[:width]
                paths, scores = paths[kept], scores[kept]
            layers.append(paths)
            if len(scores):
                log_scale += math.log(scores.max())
                scores /= scores.max()

        for path in range(len(scores)):
            scores[path] *= automaton.probability[layers[-1][path, 0], -1]
        for rank, path in enumerate(_ranking(scores)[:n]):
            if scores[path] > 0:
                log_scores[rank, sequence] = log_scale + math.log(scores[path])
                for token in range(end - 1, start - 1, -1):
                    step = layers[token - start + 1][path]
                    labels[rank, token], path = automaton.state_labels[step[2]], step[1]


@kernel
def _extend(
    automaton: Automaton,
    candidates: Candidates,
    token: int,
    old_paths: Ints,
    old_scores: Floats,
    n: int,
    places: Ints,
) -> tuple[Ints, Floats]:
    """The n best ways into each context. No other can be part of one of the n best paths."""
    first, last = candidates.bounds[token], candidates.bounds[token + 1]
    ways = len(old_scores) * (last - first)
    scores = np.zeros((min(ways, len(places)), min(ways, n)))
    paths = np.empty((*scores.shape, 3), np.int32)
    n_contexts = 0
    for entry in range(first, last):
        state = candidates.states[entry]
        for old in range(len(old_scores)):
            context = old_paths[old, 0]
            score = old_scores[old] * candidates.weights[entry] * _chance(automaton, context, state)
            if not score > 0:
                continue
            target = automaton.successor[automaton.memory[context], state]
            if places[target] < 0:
                places[target], n_contexts = n_contexts, n_contexts + 1
            place, rank = places[target], scores.shape[1] - 1
            if score <= scores[place, rank]:
                continue
            while rank > 0 and scores[place, rank - 1] < score:
                scores[place, rank] = scores[place, rank - 1]
                for field in range(3):
                    paths[place, rank, field] = paths[place, rank - 1, field]
                rank -= 1
            scores[place, rank] = score
            paths[place, rank, 0], paths[place, rank, 1], paths[place, rank, 2] = target, old, state
    for place in range(n_contexts):
        places[paths[place, 0, 0]] = -1
    found = np.flatnonzero(scores)
    return paths.reshape(-1, 3)[found], scores.ravel()[found]


@inlined
def _chance(automaton: Automaton, context: int, state: int) -> float:
    of_label = automaton.probability[context, automaton.state_labels[state]]
    return of_label * automaton.share[automaton.previous[context], state]


@kernel
def _ranking(scores: Floats) -> Ints:
    return np.argsort(-scores)
