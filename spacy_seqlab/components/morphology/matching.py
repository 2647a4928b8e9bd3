"""Which rows of a dictionary apply to a token, and which of a model's labels agree with a row."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacy_seqlab.components.morphology.analyses import Analysis
from spacy_seqlab.components.morphology.dictionary import Dictionary
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.morphology.entries import Entries
from spacy_seqlab.numeric.arrays import Bools, Ints
from spacy_seqlab.numeric.hash_table import number_keys

# A wrong part of speech is further off than any number of wrong features.
_OTHER_POS = 1000


class LabelFit(NamedTuple):
    """The labels that agree with an analysis, or else the nearest, which stand in for it."""

    labels: Bools
    is_known: bool
    n_said: int  # of its fields


class LabelMatcher:
    """Compares analyses with a model's labels, in the fields that the model has learned."""

    def __init__(self, labels: Sequence[str]) -> None:
        analyses = list(map(Analysis.of, labels))
        self.tags, self.pos, morphs = np.array(analyses, object).T
        self.learned = [own.any() for own in (self.tags, self.pos, morphs)]
        self.having: dict[str, list[int]] = defaultdict(list)
        for label, morph in enumerate(morphs):
            for feature in _features(morph):
                self.having[feature].append(label)
        self.sizes = np.array([len(_features(morph)) for morph in morphs])

    def fit(self, analysis: Analysis) -> LabelFit:
        tag, pos, morph = said = [
            value if learned else "" for value, learned in zip(analysis, self.learned, strict=True)
        ]
        distances = np.zeros_like(self.sizes)
        if pos:
            distances += _OTHER_POS * (self.pos != pos)
        if tag:
            distances += self.tags != tag
        if morph:
            distances += self.sizes + len(_features(morph))
            for feature in _features(morph):
                distances[self.having.get(feature, [])] -= 2
        least = int(distances.min())
        return LabelFit(distances == least, least == 0, sum(map(bool, said)))


class Listing(NamedTuple):
    """What applies to a word in one kind of place."""

    rows: Sequence[int]
    spared: Sequence[int]  # labels that it may take beside those of the rows


class FormMatcher:
    """Finds a word as it is spelled, and in other cases where its capitals say nothing."""

    def __init__(self, dictionary: Dictionary, entries: Entries, labels: Sequence[str]) -> None:
        self.dictionary = dictionary
        # A row for "Will" must not cost "Will you" its verb, nor one for "bill" cost Bill his name.
        self.spared: dict[str, list[int]] = defaultdict(list)
        is_name = [Analysis.of(label).pos == "PROPN" for label in labels]
        listed = dictionary.find(entries.texts)
        for number, label in zip(entries.words.tolist(), entries.labels.tolist(), strict=True):
            word = entries.texts[number]
            if not listed[number] and (word.islower() or is_name[label]):
                self.spared[word.lower()].append(label)

    def listings(self, tokens: Tokens) -> tuple[list[Listing], Ints]:
        """Some listings, and the number of each token's, or -1."""
        numbers, keys = number_keys(tokens.words)
        words = tokens.texts(keys)
        found = [Listing(rows, ()) for rows in self.dictionary.find(words)]
        is_shouted = [len(word) > 1 and word.isupper() for word in words]
        unlisted = np.array([not listing.rows for listing in found], bool)
        is_first = _first_words(words, numbers, tokens.bounds) & (tokens.words != tokens.lower)
        loose = np.where(np.array(is_shouted, bool)[numbers], unlisted[numbers], is_first)

        chosen, places = np.unique(numbers[loose], return_inverse=True)
        numbers[loose] = len(found) + places
        for word in map(words.__getitem__, chosen.tolist()):
            spellings = list(dict.fromkeys([word, word.lower(), word.capitalize()]))
            rows = [row for own in self.dictionary.find(spellings) for row in own]
            found.append(Listing(rows, self.spared.get(word.lower(), ())))
        kept = np.array([bool(listing.rows) for listing in found], bool)
        return [own for own in found if own.rows], np.where(kept, kept.cumsum() - 1, -1)[numbers]


def _first_words(words: Sequence[str], numbers: Ints, bounds: Ints) -> Bools:
    """The tokens that have only punctuation before them in their sentence."""
    is_word = np.array([any(map(str.isalnum, word)) for word in words], bool)[numbers]
    before = np.append(0, is_word.cumsum())
    return np.equal(before[:-1], np.repeat(before[bounds[:-1]], np.diff(bounds)))


def _features(morph: str) -> list[str]:
    return [] if morph in ("", "_") else morph.split("|")
