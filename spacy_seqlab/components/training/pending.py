"""The examples that `update` has been given, which a model learns when it is next needed.

Counting and L-BFGS need a whole corpus, not a minibatch. So examples wait here, each kept once
however many epochs bring it, and those that the model was fitted on change nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from spacy_seqlab.annotations.examples import words_of
from spacy_seqlab.components.task import Trained

# Up to this many tokens, learning them all again costs little more than learning the newest.
_FEW_TOKENS = 2000
# The labels that a correction replaces cannot be taken out of a model, so it outvotes them.
_CORRECTION_WEIGHT = 8


class UpdatePlan(NamedTuple):
    """What to learn next."""

    corpus: Any
    base: Trained | None  # the model to go on from
    is_review: bool  # of all the examples, rather than the newest


class PendingExamples:
    """The items of a task's corpora, by their fingerprints, and the model that they will join."""

    def __init__(self, base: Trained | None) -> None:
        self.base = self.current = base  # the model before any update, and the latest
        self.waiting: dict[int, Any] = {}  # by fingerprint: the examples not learned yet
        # Sorted. As a set, those of a large corpus would take ten times the memory.
        self._fitted = base.fingerprints if base else np.empty(0, np.uint64)
        self._kept: dict[int, Any] = {}
        self._learned_words: set[int] = set()  # since the base
        self._corrections: dict[int, int] = {}  # from words to the example that relabels them
        self._repeats = self._n_tokens = self._n_reviewed = 0
        self._owes_review = False

    @property
    def is_due(self) -> bool:
        """Whether another epoch is well under way, so that its losses should show some learning."""
        return (bool(self.waiting) or self._owes_review) and 2 * self._repeats > len(self._kept)

    def add(self, corpus: Any, fingerprints: list[int]) -> None:
        for number, mark in enumerate(fingerprints):
            words, nearest = words_of(mark), self._nearest_fitted(mark)
            is_new = mark not in self._kept and mark not in nearest
            if is_new and (words in self._learned_words or words in map(words_of, nearest)):
                self._corrections[words] = mark
            elif self._corrections.get(words, mark) != mark:
                # The old labels still come, so the corpus has these words both ways.
                del self._corrections[words]
            if mark in self._kept:
                self._repeats += 1
                continue
            self._kept[mark] = example = corpus[number]
            self._n_tokens += example.size
            if is_new:
                self.waiting[mark] = example

    def postpone(self) -> None:
        self._repeats = 0

    def plan(self, adds_counts: bool) -> UpdatePlan:
        """A review waits until the examples have doubled, or scoring often would be quadratic."""
        is_cheap = self._n_tokens <= _FEW_TOKENS or self._n_tokens >= 2 * self._n_reviewed
        if not (is_cheap or self.is_due):
            return UpdatePlan(self._corpus(list(self.waiting)), self.current, False)
        new = [mark for mark in self._kept if mark not in self._nearest_fitted(mark)]
        if len(self._kept) - len(new) == len(self._fitted):
            # All that the base knew has come again, so a fresh start loses nothing.
            return UpdatePlan(self._corpus(list(self._kept)), None, True)
        return UpdatePlan(self._corpus(new if adds_counts else list(self._kept)), self.base, True)

    def mark_learned(self, plan: UpdatePlan, trained: Trained) -> None:
        self._learned_words.update(map(words_of, self.waiting))
        self.current, self.waiting, self._owes_review = trained, {}, not plan.is_review
        if plan.is_review:
            self._repeats, self._n_reviewed = 0, self._n_tokens

    def _nearest_fitted(self, mark: int) -> list[int]:
        """Those on either side of it, among which is one with its words if any has them."""
        place = int(self._fitted.searchsorted(np.uint64(mark)))
        return self._fitted[max(place - 1, 0) : place + 1].tolist()

    def _corpus(self, marks: list[int]) -> Any:
        corrects = [self._corrections.get(words_of(mark)) == mark for mark in marks]
        copies = np.repeat(np.arange(len(marks)), np.where(corrects, _CORRECTION_WEIGHT, 1))
        return self._kept[marks[0]].joined([self._kept[marks[place]] for place in copies.tolist()])
