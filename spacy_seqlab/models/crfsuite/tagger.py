"""python-crfsuite's `Tagger`."""

import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.words import as_sequences

FileName = str | bytes | os.PathLike[str]


class ModelInfo(NamedTuple):
    """What a model holds. As in python-crfsuite, counts and numbers are strings."""

    header: dict[str, str]
    labels: dict[str, str]
    attributes: dict[str, str]
    transitions: dict[tuple[str, str], float]
    state_features: dict[tuple[str, str], float]


class Tagger:
    """Labels one sequence at a time.

    Args:
        model: A trained `CRF`, in place of a call to `open`.
    """

    _sequence: Sequence[Any]  # the current one
    _lattice: Chain | None

    def __init__(self, model: LinearModel | None = None) -> None:
        self._use(model)

    @property
    def is_open(self) -> bool:
        return self._model is not None

    @property
    def model(self) -> LinearModel:
        """The `CRF` that is open."""
        if self._model is None:
            raise SeqlabError("The tagger is not opened. Call open(file) first.")
        return self._model

    def open(self, name: FileName) -> "closing[Tagger]":
        """Load the file `name`, which CRFsuite or this package saved. `with` closes it again."""
        self._use(_crf().from_disk(os.fsdecode(name)))
        return closing(self)

    def open_inmemory(self, value: bytes) -> "closing[Tagger]":
        """As `open`, where `value` is the file's bytes."""
        self._use(_crf().from_bytes(value))
        return closing(self)

    def close(self) -> None:
        """Let go of the model."""
        self._use(None)

    def labels(self) -> list[str]:
        """The model's labels."""
        return self.model.classes_

    def set(self, xseq: Any) -> None:
        """Make `xseq`, an `ItemSequence` or a list of each token's features, the current one."""
        [sequence] = as_sequences([xseq])
        self._sequence, self._lattice = sequence, self.model.lattice([sequence])

    def tag(self, xseq: Any = None) -> list[str]:
        """The best labelling of `xseq`, which becomes the current sequence, or else of that."""
        if xseq is not None:
            self._sequence = xseq if type(xseq) is list else as_sequences([xseq])[0]
            self._lattice = None
        return self.model.predict_single(self._sequence)

    def marginal(self, y: str, pos: int) -> float:
        """The probability of the label `y` at the position `pos` of the current sequence."""
        count = len(self._sequence)
        require(0 <= pos < count, f"There is no position {pos} in a sequence of {count} tokens.")
        return float(self._current().marginals()[pos, self._number(y)])

    def probability(self, yseq: Sequence[str]) -> float:
        """The probability of the labelling `yseq` of the current sequence."""
        lattice, path = self._current(), list(map(self._number, yseq))
        require(
            len(path) == len(self._sequence),
            f"The sequence has {len(self._sequence)} tokens and yseq {len(path)} labels. "
            "Give one label a token.",
        )
        given = Targets.from_numbers(self.labels(), np.array(path, np.int32))
        [score] = self.model.allowed_lattice([self._sequence], given).log_totals()
        return math.exp(min(score - lattice.log_totals()[0], 0.0))

    def info(self) -> ModelInfo:
        """The model's labels, attributes and weights."""
        model = self.model
        labels, attributes = (
            {name: str(number) for number, name in enumerate(names)}
            for names in (model.classes_, model.attributes_)
        )
        sizes = {"size": model.size_, "num_labels": len(labels), "num_attrs": len(attributes)}
        header = {name: str(size) for name, size in sizes.items()}
        weights = dict(model.transition_features_), dict(model.state_features_)
        return ModelInfo(header, labels, attributes, *weights)

    def dump(self, filename: FileName | None = None) -> None:
        """Write `info` as text to the file `filename`, or else to standard output."""
        text = "".join(_sections(self.info()))
        if filename is None:
            sys.stdout.write(text)
        else:
            Path(os.fsdecode(filename)).write_text(text, "utf-8")

    def _use(self, model: LinearModel | None) -> None:
        self._model, self._sequence, self._lattice = model, [], None

    def _current(self) -> Chain:
        if self._lattice is None:
            self._lattice = self.model.lattice([self._sequence])
        return self._lattice

    def _number(self, label: str) -> int:
        labels = self.labels()
        if label not in labels:
            raise SeqlabError(f"The model has no label {label!r}. Give one of {labels}.")
        return labels.index(label)


def _crf() -> Any:
    """By its public name, since its own module imports this one for `tagger_`."""
    return import_module("spacy_seqlab").CRF


def _sections(info: ModelInfo) -> Iterator[str]:
    def weights(kind: int, pairs: dict[tuple[str, str], float]) -> list[str]:
        return [f"({kind}) {left} --> {right}: {pairs[left, right]:f}" for left, right in pairs]

    sections = {
        "FILEHEADER": [f"{name}: {value}" for name, value in info.header.items()],
        "LABELS": [f"{number:>5}: {name}" for name, number in info.labels.items()],
        "ATTRIBUTES": [f"{number:>5}: {name}" for name, number in info.attributes.items()],
        "TRANSITIONS": weights(1, info.transitions),
        "STATE_FEATURES": weights(0, info.state_features),
    }
    for title, lines in sections.items():
        yield f"{title} = {{\n" + "".join(f"  {line}\n" for line in lines) + "}\n\n"
