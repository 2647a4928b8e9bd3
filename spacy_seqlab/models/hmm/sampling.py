"""Random sentences and their labels."""

from bisect import bisect
from functools import cache
from itertools import accumulate
from random import Random

import numpy as np

from spacy_seqlab.lattice.trellis import Automaton
from spacy_seqlab.models.hmm.lexicon import Lexicon


class Sampler:
    """Each step chooses among the known words and stopping, by their probabilities."""

    def __init__(
        self, automaton: Automaton, lexicon: Lexicon, stops: bool, seed: int | None
    ) -> None:
        self._automaton, self._vocabulary, self._stops = automaton, lexicon.vocabulary, stops
        self._words, self._states, self._chances = lexicon.entries()
        self._known = np.bincount(self._states, self._chances, len(automaton.state_labels))
        self._random = Random(seed)
        self._after, self._emitted = cache(self._state_sums), cache(self._word_sums)

    def draw(self, max_length: int) -> tuple[list[str], list[int]]:
        """Words and label numbers."""
        automaton, context = self._automaton, self._automaton.start
        words: list[str] = []
        labels: list[int] = []
        while len(words) < max_length:
            state = self._pick(self._after(context))
            if state >= len(self._known):  # it stopped, or nothing can follow
                break
            choices, sums = self._emitted(state)
            words.append(choices[self._pick(sums)])
            labels.append(int(automaton.state_labels[state]))
            context = int(automaton.successor[automaton.memory[context], state])
        return words, labels

    def _pick(self, sums: list[float]) -> int:
        return bisect(sums, self._random.random() * sums[-1])

    def _state_sums(self, context: int) -> list[float]:
        automaton = self._automaton
        of_label = automaton.probability[context]
        shares = automaton.share[automaton.previous[context], : len(self._known)]
        chances = of_label[automaton.state_labels] * shares * self._known
        return list(accumulate([*chances.tolist(), float(of_label[-1]) * self._stops]))

    def _word_sums(self, state: int) -> tuple[list[str], list[float]]:
        own = self._states == state
        return [self._vocabulary[i] for i in self._words[own]], self._chances[own].cumsum().tolist()
