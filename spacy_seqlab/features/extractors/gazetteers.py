"""Matches against lists of names."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.features.extractor import Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.phrases import FIRST, LAST, MIDDLE, ONLY, longest_matches, prefix_keys
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.storage import State, checked_array

# Each list is one string, which loads fast: a phrase a line, with tabs between its tokens.
WordLists = dict[str, str]

_PLACES = {ONLY: "only", FIRST: "first", MIDDLE: "middle", LAST: "last"}
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def phrases_of(lists: WordLists) -> dict[str, list[list[str]]]:
    return {name: [line.split("\t") for line in text.split("\n")] for name, text in lists.items()}


class _Matcher:
    """One list, as the hashes of its phrases and of their beginnings."""

    def __init__(self, name: str, lower: bool, whole: Keys, partial: Keys) -> None:
        self.name, self.lower, self.n_whole = name, lower, len(whole)
        self.index = KeyIndex(np.concatenate([whole, partial]))

    @classmethod
    def of(cls, name: str, lower: bool, phrases: Tokens) -> "_Matcher":
        prefixes = prefix_keys(phrases.lower if lower else phrases.words, phrases.bounds)
        whole = np.unique(prefixes[phrases.bounds[1:] - 1])
        return cls(name, lower, whole, np.setdiff1d(prefixes, whole))

    def places(self, tokens: Tokens) -> Keys:
        keys, index = tokens.lower if self.lower else tokens.words, self.index
        return longest_matches(keys, tokens.bounds, index.keys, index.slots, self.n_whole)

    def feature(self, place: int) -> str:
        return f"{self.name}{'(any case)' if self.lower else ''}={_PLACES[place]}"


@dataclass(kw_only=True)
class Gazetteers(BuiltIn):
    """For each list, the token's place in the longest phrase that matches.

    With `ignore_case`, a match in any case is a feature too, beside the exact one.
    """

    window: Sequence[int] = (-1, 0, 1)
    ignore_case: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._matchers: list[_Matcher] = []

    @property
    def in_use(self) -> bool:
        return super().in_use and bool(self._matchers)

    def with_lists(self, lists: Mapping[str, Sequence[Sequence[str]]]) -> "Gazetteers":
        """A copy that matches these lists of phrases, each of one token or more."""
        loaded = copy.copy(self)
        loaded._matchers = []
        for name in sorted(lists):
            phrases = Tokens.from_sentences(lists[name])
            cases = [False, True] if self.ignore_case else [False]
            loaded._matchers += [_Matcher.of(name, lower, phrases) for lower in cases]
        return loaded

    def count_matches(self, tokens: Tokens) -> Counter[str]:
        starts = {m.name: np.isin(m.places(tokens), [ONLY, FIRST]) for m in self._matchers}
        return Counter({name: int(flags.sum()) for name, flags in starts.items()})

    def keys(self, tokens: Tokens) -> Keys:
        keys = np.zeros(len(tokens), np.uint64)
        for matcher in self._matchers:
            keys *= _MIXER
            keys += matcher.places(tokens)
        return keys

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        return [
            [m.feature(place) if place else "" for place in m.places(tokens)[positions].tolist()]
            for m in self._matchers
        ]

    def state(self) -> State:
        lists = [
            {
                "name": matcher.name,
                "lower": matcher.lower,
                "whole": matcher.index.keys[: matcher.n_whole],
                "partial": matcher.index.keys[matcher.n_whole :],
            }
            for matcher in self._matchers
        ]
        return {"lists": lists}

    def restore(self, state: State) -> None:
        self._matchers = [
            _Matcher(
                str(saved["name"]),
                bool(saved["lower"]),
                checked_array(saved, "whole", np.uint64),
                checked_array(saved, "partial", np.uint64),
            )
            for saved in state["lists"]
        ]
