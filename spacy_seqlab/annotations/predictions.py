"""What a model predicts of a text, a tag or a span at a time, and how sure it is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from spacy.tokens import Doc, Span, Token

from spacy_seqlab import surface
from spacy_seqlab.numeric.arrays import Bools, Floats

_EXTENSIONS: list[tuple[Any, str]] = [
    (Token, "tag_confidence"),
    (Token, "morph_confidence"),
    (Token, "lemma_confidence"),
    (Token, "sent_confidence"),
    (Span, "ent_confidence"),
]


def register_extensions() -> None:
    surface.register_extensions()
    for owner, name in _EXTENSIONS:
        if not owner.has_extension(name):
            owner.set_extension(name, default=None)


class Predictions(ABC):
    """The tags or the spans that one labelling spells, each with its probability."""

    probabilities: Floats  # exact under the model, before any calibration

    @abstractmethod
    def verdicts(self) -> tuple[Bools, Bools]:
        """Where the sequences hold gold labels: which predictions are judged, and which right."""

    @abstractmethod
    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        """Straight to `user_data`, where extensions live, since `token._` is ten times slower."""

    def withdraw(self, doubtful: Bools) -> None:  # noqa: B027 - a token cannot go without a tag
        """Take these predictions out of the labelling."""
