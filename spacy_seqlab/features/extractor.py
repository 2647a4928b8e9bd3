"""What a feature extractor is.

An extractor gives each token an integer key, and describes a key by a list of strings. A key is
described once however often it occurs, and its description is a feature of every token that has it
within the window.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.storage import State

MAX_OFFSET = 100


@dataclass(kw_only=True)
class Extractor(ABC):
    """Its fields are its settings. `window` lists offsets: -1 is the token before."""

    window: Sequence[int] = range(1)

    # Whether a key that training never saw can have features that it did see.
    generalises: ClassVar[bool] = True
    reads_tags: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.window is Extractor.window:
            # None was given, and a subclass that is no dataclass may have a default of its own.
            self.window = type(self).window
        self.check_window()

    def check_window(self) -> None:
        require(
            isinstance(self.window, Sequence)
            and all(
                isinstance(offset, int) and abs(offset) <= MAX_OFFSET for offset in self.window
            ),
            f"{type(self).__name__} has window = {self.window!r}. Give a list of offsets between "
            f"-{MAX_OFFSET} and {MAX_OFFSET}, such as [-1, 0, 1].",
        )

    @property
    def in_use(self) -> bool:
        return len(self.window) > 0

    @abstractmethod
    def keys(self, tokens: Tokens) -> Keys:
        """Each token's key. Tokens with equal keys must have equal descriptions."""

    @abstractmethod
    def describe_at(self, tokens: Tokens, positions: Ints) -> Iterable[Iterable[str]]:
        """The description of the key of each of these tokens."""

    def fit(self, tokens: Tokens) -> None:  # noqa: B027 - most extractors learn nothing
        """Learn from the training text."""

    def state(self) -> State:
        """What must be saved besides the settings."""
        return {}

    def restore(self, state: State) -> None:  # noqa: B027
        """Take back what `state` gave."""


@dataclass(kw_only=True)
class WordExtractor(Extractor):
    """Features that depend on one word alone. Subclass it and write `describe`."""

    @abstractmethod
    def describe(self, word: str) -> Iterable[str]:
        """The names of the features that `word` has."""

    def keys(self, tokens: Tokens) -> Keys:
        return tokens.words

    def describe_at(self, tokens: Tokens, positions: Ints) -> Iterable[Iterable[str]]:
        return map(self.describe, tokens.texts(tokens.words[positions]))


def require_lengths(extractor: Extractor, setting: str) -> None:
    lengths = getattr(extractor, setting)
    require(
        isinstance(lengths, Sequence) and all(isinstance(n, int) and n > 0 for n in lengths),
        f"{type(extractor).__name__} has {setting} = {lengths!r}. "
        "Give a list of lengths from 1 up, such as [2, 3].",
    )
