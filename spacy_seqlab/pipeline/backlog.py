"""The examples that `update` has been given, which a model learns when it is next needed.

Counting and L-BFGS need a whole corpus, not a minibatch. So examples wait here, each kept once
however many epochs bring it, and those that the model was fitted on change nothing.
"""

import numpy as np

from spacy_seqlab.pipeline.sheet import Sheet
from spacy_seqlab.pipeline.trained import Trained


class Backlog:
    def __init__(self, base: Trained | None) -> None:
        self.base = base  # the model before any update
        self.waiting: set[int] = set()  # the fingerprints of examples not learned yet
        self._fitted = set(base.fingerprints.tolist()) if base else set()
        self._kept: dict[int, None] = {}
        self._sheets: list[Sheet] = []
        self._repeats = 0

    @property
    def is_due(self) -> bool:
        """Whether another epoch is well under way, so that its losses should show some learning."""
        return bool(self.waiting) and 2 * self._repeats > len(self._kept)

    def add(self, sheet: Sheet, fingerprints: list[int]) -> None:
        fresh = {mark: doc for doc, mark in enumerate(fingerprints) if mark not in self._kept}
        self._repeats += len(fingerprints) - len(fresh)
        if fresh:
            self._sheets.append(sheet.select(np.array(list(fresh.values()))))
            self._kept |= dict.fromkeys(fresh)
            self.waiting |= fresh.keys() - self._fitted

    def mark_learned(self) -> None:
        self.waiting, self._repeats = set(), 0

    def lesson(self, adds_counts: bool) -> tuple[Sheet, Trained | None]:
        """What to learn, and the model to go on from."""
        self._sheets = [sheet := Sheet.joined(self._sheets)]
        if self._fitted <= self._kept.keys():
            # All that the base knew has come again, so a fresh start loses nothing.
            return sheet, None
        if adds_counts:
            new = [mark not in self._fitted for mark in self._kept]
            return sheet.select(np.flatnonzero(new)), self.base
        return sheet, self.base
