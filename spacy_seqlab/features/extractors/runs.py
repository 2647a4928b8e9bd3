"""Features of several tokens in a row, taken together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import EDGE, Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.phrases import run_keys
from spacy_seqlab.features.tokens import OWN_VIEWS, Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import number_keys

_LONGEST = 10


@dataclass(kw_only=True)
class Runs(BuiltIn):
    """The first of `parts` at the offset, the second at the token after it, and so on.

    A part is "lower", "tag", "spacing" (whether a space comes before the token), or the name of a
    word extractor beside this one. A run must occur `min_count` times in training.
    """

    parts: Sequence[str]
    min_count: int = 2

    generalises = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            not isinstance(self.parts, str) and 1 <= len(self.parts) <= _LONGEST,
            f"Runs has parts = {self.parts!r}. Give a list of 1 to {_LONGEST} names.",
        )

    @property
    def reads_tags(self) -> bool:
        return "tag" in self.parts

    @property
    def least_count(self) -> int:
        return self.min_count

    @property
    def views(self) -> set[str]:
        return set(self.parts) - OWN_VIEWS

    def keys(self, tokens: Tokens) -> Keys:
        return run_keys([tokens.view(part).keys for part in self.parts], tokens.bounds)

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        ends = tokens.bounds[np.searchsorted(tokens.bounds, positions, side="right")]
        pieces = []
        for step, part in enumerate(self.parts):
            keys, strings = tokens.view(part)
            inside = positions + step < ends
            places, distinct = number_keys(keys[positions[inside] + step])
            texts = np.full(len(positions), EDGE, object)
            texts[inside] = np.array([strings[key] for key in distinct.tolist()], object)[places]
            pieces.append(texts.tolist())
        title = "|".join(self.parts) + "="
        return [[title + " ".join(run) for run in zip(*pieces, strict=True)]]
