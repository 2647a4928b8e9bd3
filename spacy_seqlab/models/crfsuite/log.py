"""A training curve in the form of python-crfsuite's log."""

from dataclasses import dataclass, field
from typing import Any

from spacy_seqlab.optimize.checkpoint import Curve


@dataclass
class TrainingLog:
    """Each of `iterations` has its `num` and `loss`, and with dev data `item_accuracy_float`."""

    iterations: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def of(cls, curve: Curve) -> "TrainingLog":
        names = {"objective": "loss", "dev": "item_accuracy_float"}
        points = ({names[key]: point[key] for key in names if key in point} for point in curve)
        return cls([{"num": number, **point} for number, point in enumerate(points, 1)])

    @property
    def last_iteration(self) -> dict[str, Any] | None:
        return self.iterations[-1] if self.iterations else None
