"""`HMMClassifier`: one label for a whole sequence, by Bayes' rule over one HMM a class."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from spacy_seqlab.errors import NotTrainedError, SeqlabError, require
from spacy_seqlab.models.estimator import Estimator
from spacy_seqlab.models.hmm import HMM
from spacy_seqlab.models.words import as_sequences, check_savable, check_words
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.storage import State, check, checked_array

Sequences = Iterable[Sequence[str]]
Class = str | int


class HMMClassifier(Estimator):
    """Gives a whole sequence the class whose HMM makes it likeliest, weighed by its share.

    Args:
        n_states, restarts, seed, max_iterations, prior: As in `HMM.induce`, for each class's model.
    """

    _models: dict[Class, HMM] | None = None
    _shares: Floats

    def __init__(
        self,
        n_states: int = 2,
        restarts: int = 3,
        seed: int | None = 0,
        max_iterations: int = 100,
        prior: float = 0.1,
    ) -> None:
        self.n_states = n_states
        self.restarts = restarts
        self.seed = seed
        self.max_iterations = max_iterations
        self.prior = prior

    @classmethod
    def from_models(
        cls, models: Mapping[Class, HMM], shares: Mapping[Class, float] | None = None
    ) -> "HMMClassifier":
        """A classifier that needs no `fit`.

        Args:
            models: A trained HMM for each class.
            shares: How common each class is. By default, equally.
        """
        require(
            isinstance(models, Mapping)
            and models
            and all(isinstance(m, HMM) and m.__sklearn_is_fitted__() for m in models.values()),
            "models is not a dict of trained HMMs. Give one for each class.",
        )
        shares = dict.fromkeys(models, 1) if shares is None else shares
        amounts = np.array([shares.get(name, 0) for name in models], np.float64)
        require(
            len(shares) == len(models) and ((amounts > 0) & (amounts < np.inf)).all(),
            f"shares is {shares!r}. Give a number above 0 for each class of models, and no other.",
        )
        classifier = cls()
        classifier._models = dict(zip(_as_classes(models, "models"), models.values(), strict=True))
        classifier._shares = amounts / amounts.sum()
        return classifier

    def fit(self, X: Sequences, y: Iterable[Class]) -> "HMMClassifier":
        """Induce an HMM for each class.

        Args:
            X: Lists of symbols.
            y: A class for each list: all strings, or all whole numbers.
        """
        sequences, classes = _paired(X, y)
        check_words(sequences)
        check_savable(sequences)
        members: dict[Class, list[Any]] = {name: [] for name in sorted(set(classes))}
        for sequence, name in zip(sequences, classes, strict=True):
            members[name].append(sequence)
        for name, own in members.items():
            require(any(map(len, own)), f"The class {name!r} has no symbols. Give it some.")
        self._models = {name: HMM.induce(own, **self.get_params()) for name, own in members.items()}
        self._shares = np.array(list(map(len, members.values()))) / len(sequences)
        return self

    @property
    def models_(self) -> dict[Class, HMM]:
        """The HMM of each class."""
        if self._models is None:
            raise NotTrainedError("This HMMClassifier is not trained. Call fit(X, y) first.")
        return dict(self._models)

    @property
    def classes_(self) -> list[Class]:
        """The classes, in the order of `predict_proba`'s columns."""
        return list(self.models_)

    def predict(self, X: Sequences) -> list[Class]:
        """The most probable class of each sequence of `X`."""
        classes = self.classes_
        return [classes[best] for best in self.predict_proba(X).argmax(axis=1)]

    def predict_proba(self, X: Sequences) -> Floats:
        """A row for each sequence of `X`, with the probability of each of `classes_`."""
        sequences = as_sequences(X)
        logs = np.array([model.log_likelihood(sequences) for model in self.models_.values()]).T
        logs += np.log(self._shares)
        totals = np.logaddexp.reduce(logs, axis=1, keepdims=True)
        if np.isneginf(totals).any():
            raise SeqlabError(
                f"Sequence {totals.argmin()} is impossible under every class's model. "
                "Leave it out, or give its symbols and transitions some probability."
            )
        return np.exp(logs - totals)

    def score(self, X: Sequences, y: Iterable[Class]) -> float:
        """The share of the sequences `X` to which `predict` gives their class in `y`."""
        sequences, classes = _paired(X, y)
        guesses = self.predict(sequences)
        return sum(a == b for a, b in zip(guesses, classes, strict=True)) / len(classes)

    def __sklearn_is_fitted__(self) -> bool:
        return self._models is not None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.estimator_type = "classifier"  # so that cross-validation has every class in each fold
        return tags

    def learned_state(self) -> State:
        models = [model.to_state() for model in self.models_.values()]
        return {"classes": self.classes_, "models": models, "shares": self._shares}

    def restore_learned(self, state: State) -> None:
        classes = _as_classes(state["classes"], "classes")
        check(len(set(classes)) == len(classes) > 0, "its classes are repeated or missing")
        self._shares = checked_array(state, "shares", np.float64, (len(classes),), (1e-300, 2))
        self._models = dict(zip(classes, map(HMM.from_state, state["models"]), strict=True))


def _paired(X: Sequences, y: Iterable[Class]) -> tuple[list[Any], list[Class]]:
    sequences, classes = as_sequences(X), _as_classes(y, "y")
    require(
        len(sequences) == len(classes) > 0,
        f"X has {len(sequences)} sequences and y has {len(classes)} classes. "
        "Give at least one sequence, and one class for each.",
    )
    return sequences, classes


def _as_classes(names: Any, place: str) -> list[Class]:
    cure = "Give one class a sequence: all strings, or all whole numbers."
    require(
        isinstance(names, Iterable) and not isinstance(names, str), f"{place} is not a list. {cure}"
    )
    classes = [name.item() if isinstance(name, np.generic) else name for name in names]
    kind = str if classes and isinstance(classes[0], str) else int
    for name in classes:
        if not isinstance(name, kind):
            raise SeqlabError(f"{place} has the class {name!r}. {cure}")
    return classes
