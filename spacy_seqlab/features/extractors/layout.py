"""Where a token stands on the page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import EDGE, Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.phrases import joint_keys
from spacy_seqlab.features.tokens import LINE_BREAK, OWN_VIEWS, Tokens, View
from spacy_seqlab.numeric.arrays import Ints, Keys

_BREAKS = {0: "none", 1: "line", 2: "blank_line", 3: EDGE}
_DOCUMENT_EDGE = 3
_LENGTHS = {1: "1", 2: "2", 3: "3", 4: "4-5", 6: "6-9", 10: "10+"}
_NUMBERS = {1: "1", 2: "2", 3: "3", 4: "4-6", 7: "7+"}
_CAPITALS = {1: "none", 2: "some"}
_OF_LINES = {"line_start", "previous_line", "line_length", "line_number"}
_OWN_PARTS = {"before", "after", "capitals", *_OF_LINES}


@dataclass(kw_only=True)
class Layout(BuiltIn):
    """Several facts about one token and its line, taken together.

    It is idle where the training text has no line breaks, so wrapped text reads like any other.
    """

    parts: Sequence[str] = ("before", "after")
    min_count: int = 2

    generalises = False
    _idle = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.parts and not isinstance(self.parts, str),
            f"Layout has parts = {self.parts!r}. Give a list of names, such as ['before'].",
        )

    @property
    def in_use(self) -> bool:
        return super().in_use and not self._idle

    @property
    def reads_tags(self) -> bool:
        return "tag" in self.parts

    @property
    def least_count(self) -> int:
        return self.min_count

    @property
    def views(self) -> set[str]:
        return set(self.parts) - OWN_VIEWS - _OWN_PARTS

    def fit(self, corpus: Shards[Tokens]) -> None:
        self._idle = not corpus.sum(_count_line_breaks)

    def keys(self, tokens: Tokens) -> Keys:
        return joint_keys([view.keys for view in self._views(tokens)])

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        pieces = [
            [
                strings[key] if key or strings is _BREAKS else EDGE
                for key in keys[positions].tolist()
            ]
            for keys, strings in self._views(tokens)
        ]
        title = "|".join(self.parts) + "="
        return [[title + " ".join(facts) for facts in zip(*pieces, strict=True)]]

    def _views(self, tokens: Tokens) -> list[View]:
        breaks = _breaks(tokens)
        own = {"before": View(breaks[:-1], _BREAKS), "after": View(breaks[1:], _BREAKS)}
        if "capitals" in self.parts:
            own["capitals"] = View(
                (1 + (tokens.words != tokens.lower)).astype(np.uint64), _CAPITALS
            )
        own |= {part: _of_line(part, tokens, breaks) for part in _OF_LINES.intersection(self.parts)}
        return [own[part] if part in own else tokens.view(part) for part in self.parts]


def _breaks(tokens: Tokens) -> Keys:
    """A key of `_BREAKS` for what stands before each token, and after the last."""
    breaks = np.zeros(len(tokens) + 1, np.uint64)
    if tokens.gaps is not None:
        breaks[:-1] = np.maximum(tokens.gaps, LINE_BREAK - 1) - (LINE_BREAK - 1)
    breaks[tokens.documents] = _DOCUMENT_EDGE
    return breaks


def _count_line_breaks(tokens: Tokens) -> int:
    return int(np.count_nonzero(_breaks(tokens) % _DOCUMENT_EDGE))


def _of_line(part: str, tokens: Tokens, breaks: Keys) -> View:
    bounds = np.flatnonzero(breaks)
    starts, lengths = bounds[:-1], np.diff(bounds)
    opens_document = breaks[starts] == _DOCUMENT_EDGE
    if part == "line_start":
        by_line = View(tokens.lower[starts], tokens.strings)
    elif part == "previous_line":
        by_line = View(np.roll(tokens.lower[starts], 1) * ~opens_document, tokens.strings)
    elif part == "line_length":
        by_line = _binned(lengths, _LENGTHS)
    else:
        lines = np.arange(len(starts))
        by_line = _binned(lines + 1 - np.maximum.accumulate(lines * opens_document), _NUMBERS)
    return View(np.repeat(by_line.keys, lengths), by_line.strings)


def _binned(values: Ints, names: dict[int, str]) -> View:
    """Each value as the greatest key of `names` that it reaches."""
    least = np.array(list(names))
    return View(least[np.searchsorted(least, values, side="right") - 1].astype(np.uint64), names)
