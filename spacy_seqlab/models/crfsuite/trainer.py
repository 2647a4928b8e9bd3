"""python-crfsuite's `Trainer`."""

import os
import pickle
from collections.abc import Iterable, Mapping
from typing import Any

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.models.crfsuite.log import TrainingLog
from spacy_seqlab.models.crfsuite.parameters import BY_ALGORITHM, Parameter
from spacy_seqlab.models.crfsuite.tagger import FileName
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.words import paired

# To `CRF.fit`, an empty label is an unknown one. No label of CRFsuite's can hold a zero.
_EMPTY = "\0"


class Trainer:
    """Gathers labelled sequences, and trains a `CRF` on them.

    Args:
        algorithm: "lbfgs", "l2sgd", "ap", "pa" or "arow".
        params: Its parameters, under CRFsuite's names.
        verbose: Whether to show progress on standard error.
    """

    def __init__(
        self,
        algorithm: str | None = None,
        params: Mapping[str, Any] | None = None,
        verbose: bool = True,
    ) -> None:
        self.verbose, self.logparser = verbose, TrainingLog()
        self._instances: list[tuple[Any, list[str], int]] = []
        self.select(algorithm or "lbfgs")
        self.set_params(params or {})

    def append(self, xseq: Any, yseq: Iterable[str], group: int = 0) -> None:
        """Add a sequence.

        Args:
            xseq: An `ItemSequence`, or for each token a dict of features or a list of their names.
            yseq: A label for each token.
            group: A number by which `train` can hold it out.
        """
        [tokens], [labels] = paired([xseq], [list(yseq)], "yseq")
        require(
            not any(isinstance(token, str) for token in tokens),
            "xseq holds a string. Give each token a dict of features, or a list of their names.",
        )
        labels = [label.decode() if isinstance(label, bytes) else label for label in labels]
        # The quickest deep copy, since the caller may fill the same dicts again.
        copied = pickle.loads(pickle.dumps(tokens))
        self._instances.append((copied, [_EMPTY if y == "" else y for y in labels], group))

    def clear(self) -> None:
        """Forget the sequences."""
        self._instances = []

    def select(self, algorithm: str, type: str = "crf1d") -> None:
        """Choose the `algorithm`, with its default parameters. The only `type` is "crf1d"."""
        require(type == "crf1d", f'There is no model of the type {type!r}. Give "crf1d".')
        self._algorithm = CRF(algorithm).algorithm_name()
        self._values: dict[str, Any] = {}

    def params(self) -> list[str]:
        """The names of the algorithm's parameters."""
        return list(BY_ALGORITHM[self._algorithm])

    def get(self, name: str) -> Any:
        """The value of the parameter `name`."""
        return self._values.get(name, self._parameter(name).default)

    def get_params(self) -> dict[str, Any]:
        """The value of each parameter."""
        return {name: self.get(name) for name in self.params()}

    def set(self, name: str, value: Any) -> None:
        """Give the parameter `name` a `value`, which may be written as a string."""
        kind = type(self._parameter(name).default)
        try:
            self._values[name] = value if kind is str else kind(float(value))
        except (TypeError, ValueError, OverflowError):
            raise SeqlabError(f"The parameter {name} is {value!r}. Give a number.") from None

    def set_params(self, params: Mapping[str, Any]) -> None:
        """As `set`, for each of `params`."""
        for name, value in params.items():
            self.set(name, value)

    def help(self, name: str) -> str:
        """What the parameter `name` means."""
        return self._parameter(name).meaning

    def train(self, model: FileName, holdout: int = -1) -> None:
        """Train, and save the result in this package's format.

        Args:
            model: The name of the file, or "" for none.
            holdout: The group to score on after each iteration, and not to learn from.
        """
        learned = [(x, y) for x, y, group in self._instances if group != holdout or holdout < 0]
        held_out = [(x, y) for x, y, group in self._instances if group == holdout >= 0]
        require(learned, "The trainer has no sequences to learn from. Call append first.")
        settings = {self._parameter(name).setting: value for name, value in self._values.items()}
        crf = CRF(self._algorithm, verbose=self.verbose, **settings)
        crf.fit(*zip(*learned, strict=True), *zip(*held_out, strict=True))
        crf.classes_ = ["" if label == _EMPTY else label for label in crf.classes_]
        self.logparser = crf.training_log_ or TrainingLog()
        if model:
            crf.to_disk(os.fsdecode(model))

    def _parameter(self, name: str) -> Parameter:
        require(
            name in BY_ALGORITHM[self._algorithm],
            f"Parameter not found: {name}. {self._algorithm} has: {', '.join(self.params())}.",
        )
        return BY_ALGORITHM[self._algorithm][name]
