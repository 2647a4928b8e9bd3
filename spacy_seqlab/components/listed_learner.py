"""A model fitted on lists of feature names, and the sequences that it has yet to learn."""

import hashlib
import threading
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
import srsly

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import State, check, checked_array

# For each position, the names of its features. A dict from each name to 1.0 is read faster.
Features = Sequence[Sequence[str] | dict[str, float]]
Labelled = tuple[Features, Sequence[str | None]]

# Shared, since a component that held a lock could not be pickled.
_LOCK = threading.RLock()


class ListedLearner:
    """L-BFGS needs a whole corpus, so what `update` brings waits until the model is next used."""

    trained: LinearModel | None
    _base_marks: set[int]
    _marks: set[int]
    _is_behind: bool

    def __init__(self, template: LinearModel) -> None:
        self.template = template
        self._start_from(None, [])

    def fit(self, sequences: list[Labelled], title: str) -> None:
        self._start_from(self._fitted(sequences, None, title), map(_fingerprint, sequences))

    def update(self, sequences: list[Labelled]) -> int:
        """Keep each sequence once, and count the labels that are wrong so far."""
        with _LOCK:
            for sequence in sequences:
                mark = _fingerprint(sequence)
                self._repeats += mark in self._kept
                self._is_behind |= mark not in self._kept and mark not in self._base_marks
                self._kept[mark] = sequence
            # Another epoch is well under way, so its losses should show some learning.
            if 2 * self._repeats > len(self._kept):
                self.caught_up()
        gold = list(chain.from_iterable(labels for _, labels in sequences))
        if self.trained is None or not sequences:
            return sum(map(bool, gold))
        guesses = chain.from_iterable(self.trained.predict(features for features, _ in sequences))
        return sum(label != guess for label, guess in zip(gold, guesses, strict=True) if label)

    def caught_up(self) -> LinearModel | None:
        with _LOCK:
            if self._is_behind:
                # If all that the base knew has come again, a fresh start loses nothing.
                base = None if self._base_marks <= self._kept.keys() else self._base
                try:
                    self.trained = self._fitted(list(self._kept.values()), base, "")
                except SeqlabError:
                    # Examples that are refused must not keep a good model from use.
                    self._start_from(self.trained, self._marks)
                    raise
                self._marks = self._base_marks | self._kept.keys()
                self._is_behind, self._repeats = False, 0
            return self.trained

    def state(self) -> State:
        return {
            "model": self.trained.to_state() if self.trained else None,
            "fitted": np.array(sorted(self._marks), np.uint64),
        }

    def restore(self, state: State) -> None:
        model = None if state["model"] is None else self.template.from_state(state["model"])
        check(model is None or model.reads_feature_lists, "it reads other features")
        self._start_from(model, checked_array(state, "fitted", np.uint64).tolist())

    def _start_from(self, model: LinearModel | None, marks: Iterable[int]) -> None:
        self._base = self.trained = model  # before any update, and the latest
        self._base_marks = self._marks = set(marks)  # of the sequences that each was fitted on
        self._kept: dict[int, Labelled] = {}
        self._is_behind, self._repeats = False, 0

    def _fitted(
        self, sequences: list[Labelled], base: LinearModel | None, title: str
    ) -> LinearModel:
        """The penalty is centred on the weights of `base`, so that what it knew is kept."""
        X, y = zip(*sequences, strict=True)
        labels = sorted({label for label in chain.from_iterable(y) if label})
        labels = list(dict.fromkeys([*(base.classes_ if base else ()), *labels]))
        model = self.template.clone()
        model.learn(TrainingSet(X, Targets.from_lists(y, labels), name=title), base)
        return model


def _fingerprint(sequence: Labelled) -> int:
    """Saved models hold these, so it must never change."""
    digest = hashlib.blake2b(srsly.msgpack_dumps(sequence), digest_size=8).digest()
    return int.from_bytes(digest, "little")
