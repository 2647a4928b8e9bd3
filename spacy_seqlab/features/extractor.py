"""What a feature extractor is.

An extractor gives each token an integer key, and describes a key by a list of strings. A key is
described once however often it occurs, and its description is a feature of every token that has it
within the window.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat, zip_longest
from typing import ClassVar, NamedTuple

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.storage import State

MAX_OFFSET = 100
EDGE = "(edge)"  # describes a place beyond the sentence

# Descriptions of many keys, laid crosswise: each slot has a text, or "", for every key.
Slots = Sequence[Sequence[str]]


class Cut(NamedTuple):
    """Makes a name of `label` and the start of a text, its end (a negative length) or all of it.

    With `starts`, it stands for each distinct run of that length that begins at one of so many
    first places. Its extractor then spells those names in a `names_in` of its own.
    """

    label: str
    length: int = 0
    starts: int = 0

    def names(self, texts: Iterable[str]) -> list[str]:
        label, least = self.label, max(1, abs(self.length))
        part = slice(self.length, None) if self.length <= 0 else slice(self.length)
        return [label + text[part] if len(text) >= least else "" for text in texts]


@dataclass(kw_only=True)
class Extractor(ABC):
    """Gives each token a key, and each key the names of its features.

    The fields of a subclass are its settings.

    Args:
        window: The offsets of the tokens whose features a token takes: -1 is the one before.
    """

    window: Sequence[int] = range(1)

    # Whether a key that training never saw can have features that it did see.
    generalises: ClassVar[bool] = True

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

    @property
    def reads_tags(self) -> bool:
        return False

    @property
    def least_count(self) -> int:
        """How often training must meet a key to give it features."""
        return 1

    @property
    def views(self) -> set[str]:
        """The word extractors, by their names in `features`, that its keys are made from."""
        return set()

    @property
    def cuts(self) -> Sequence[Cut]:
        """The names that each text of a description stands for."""
        return [Cut("")]

    def names_in(self, slots: Slots) -> Slots:
        return [cut.names(slot) for slot in slots for cut in self.cuts]

    @abstractmethod
    def keys(self, tokens: Tokens) -> Keys:
        """Each token's key. Tokens with equal keys must have equal descriptions."""

    @abstractmethod
    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        """The descriptions of the keys of these tokens."""

    def fit(self, corpus: Shards[Tokens]) -> None:  # noqa: B027 - most extractors learn nothing
        """Learn from the training text."""

    def state(self) -> State:
        """What must be saved besides the settings."""
        return {}

    def restore(self, state: State) -> None:  # noqa: B027
        """Take back what `state` gave."""


@dataclass(kw_only=True)
class WordExtractor(Extractor):
    """Features that depend on one word alone. Subclass it and write `describe`.

    Args:
        window: The offsets of the tokens whose features a token takes: -1 is the one before.
    """

    @abstractmethod
    def describe(self, word: str) -> Iterable[str]:
        """The names of the features that a word has.

        Args:
            word: The text of a token. Each distinct word is described once.
        """

    def keys(self, tokens: Tokens) -> Keys:
        return tokens.words

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        return self.describe_words(tokens.texts(tokens.words[positions]))

    def describe_words(self, words: Sequence[str]) -> Slots:
        return list(
            zip_longest(*(self._listed(self.describe(word)) for word in words), fillvalue="")
        )

    def _listed(self, description: object) -> list[str]:
        """Refuses a bare string, which would be read letter by letter."""
        if isinstance(description, Iterable) and not isinstance(description, str):
            names = list(description)
            if all(map(isinstance, names, repeat(str))):
                # A set's order changes between runs, and the model would change with it.
                return sorted(names) if isinstance(description, set | frozenset) else names
            description = names
        raise SeqlabError(
            f"{type(self).__name__}.describe gave {description!r}. "
            "Make it give a list of strings, which may be empty."
        )


class BulkWordExtractor(WordExtractor):
    """Describes many words a slot at a time, which is several times as fast as a call a word."""

    @abstractmethod
    def describe_words(self, words: Sequence[str]) -> Slots: ...

    def describe(self, word: str) -> list[str]:
        return [name for (name,) in self.names_in(self.describe_words([word])) if name]


class DenseExtractor(Extractor):
    """Gives each word a row of real values, each of which is a feature."""

    # What an explanation calls them together.
    name: ClassVar[str]
    # A token also gets the sum of the rows of the words up to this far from it.
    context: int | None = None

    @property
    @abstractmethod
    def size(self) -> int:
        """How many values a row has."""

    @abstractmethod
    def vectors(self, words: Sequence[str]) -> Floats:
        """By word and value, in single precision."""

    def keys(self, tokens: Tokens) -> Keys:
        return tokens.words

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        return []


def require_lengths(extractor: Extractor, setting: str) -> None:
    lengths = getattr(extractor, setting)
    require(
        isinstance(lengths, Sequence) and all(isinstance(n, int) and n > 0 for n in lengths),
        f"{type(extractor).__name__} has {setting} = {lengths!r}. "
        "Give a list of lengths from 1 up, such as [2, 3].",
    )
