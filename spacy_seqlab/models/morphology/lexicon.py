"""Each word's few candidate labels, and the evidence that the training words give for each."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.models.hmm.guesser import Guesser
from spacy_seqlab.models.hmm.spelling import Spelling
from spacy_seqlab.models.morphology.entries import Entries
from spacy_seqlab.models.morphology.lemmatizer import Lemmatizer
from spacy_seqlab.models.morphology.parts import word_classes
from spacy_seqlab.models.morphology.rule_table import RuleTable
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths, bounds_of
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, occurrences
from spacy_seqlab.numeric.jit import kernel
from spacy_seqlab.numeric.memo import Memo

EVIDENCE = (
    "log share of the word's counts",
    "seen with this label",
    "seen in this word class",
    "seen with this label in another case",
    "log chance by spelling",
    "leads to a known lemma",
    "share of its rules that lead to a known lemma",
    "length of an ending seen with this label",
    "no ending seen with this label",
)
_SHARE, _SEEN, _CLASS, _OTHER_CASE, _GUESS, _LEMMA, _LEMMA_SHARE, _ENDING, _NO_ENDING = range(9)
# The evidence has a weight for each band: words that were seen at least this often.
BANDS = np.array([0, 1, 2, 4, 12, 40])

RARE = 20  # a word that was seen less often has guesses beside its own labels
_MOST_GUESSES, _LEAST_GUESS = 24, 0.002
_GUESS_COUNT = 0.5  # the guesses together count as this many sightings
_LEAST_SHARE = 0.001
_NO_GUESS = 1e-4
# The evidence for a label that a word is allowed and was not offered. It is in the first band.
UNOFFERED = np.zeros(len(EVIDENCE), np.float32)
UNOFFERED[[_SHARE, _GUESS]] = np.log([_LEAST_SHARE, _NO_GUESS])

_CANDIDATE = np.dtype([("label", np.int32), ("evidence", np.float32, len(EVIDENCE))])


class Offers(NamedTuple):
    """The candidates of some distinct words. Word `i` has `bounds[i]` to `bounds[i + 1]`."""

    bounds: Ints
    labels: Ints  # int32, the likeliest first
    evidence: Floats  # float32, by candidate and as in `EVIDENCE`
    bands: Ints  # by word
    words: Ints  # the number of each token's word


class TagLexicon:
    """Offers a known word the labels that it was seen with, and a rare or new one guesses too."""

    def __init__(self, entries: Entries, labels: Sequence[str], guesser: Guesser | None = None):
        self.entries, self.classes = entries, word_classes(labels)
        used, words = np.unique(entries.words, return_inverse=True)
        vocabulary = [entries.texts[number] for number in used.tolist()]
        self.index = KeyIndex(entries.ids[used])
        pairs, places = np.unique(words * len(labels) + entries.labels, return_inverse=True)
        counts, (words, own) = np.bincount(places, entries.counts), np.divmod(pairs, len(labels))
        order = np.lexsort((-counts, words))
        words, self.labels, self.counts = words[order], own[order].astype(np.int32), counts[order]
        self.bounds = bounds_from_lengths(np.bincount(words))
        self.totals = np.append(np.bincount(words, self.counts), 0)

        firsts = self.bounds[:-1]
        seconds = np.where(np.diff(self.bounds) > 1, np.append(self.labels, 0)[firsts + 1], -1)
        usual = np.stack([self.labels[firsts], seconds], axis=1).astype(np.int32)
        self.spelling = Spelling(vocabulary, np.argsort(-self.totals[:-1], kind="stable"), usual)
        families, lower = number_keys(string_ids([word.lower() for word in vocabulary]))
        self.families = KeyIndex(lower)
        # The commonest spelling of each family, then the next.
        order = np.argsort(-self.totals[:-1], kind="stable")
        self.members = np.full((len(lower) + 1, 2), -1, np.int32)
        self.members[families[order[::-1]], 0] = order[::-1]
        others = order[self.members[families[order], 0] != order]
        self.members[families[others[::-1]], 1] = others[::-1]
        if guesser is None:
            rare = np.flatnonzero(self.totals[words] <= max(RARE, np.median(self.totals[:-1])))
            clues, shares = self.spelling.of_known(words[rare]), self.counts / self.totals[words]
            guesser = Guesser.fit(clues, self.labels[rare], shares[rare], len(labels))
        self.guesser = guesser
        self._offered: Memo[bytes] = Memo()

    @cached_property
    def rules(self) -> RuleTable:
        return RuleTable(self.entries, self.classes)

    @cached_property
    def lemmatizer(self) -> Lemmatizer | None:
        """None if the corpus has no lemmas."""
        return Lemmatizer(self.entries, self.classes, self.rules) if self.entries.rules else None

    def offers(self, tokens: Tokens) -> Offers:
        numbers, keys = number_keys(tokens.words)
        places = occurrences(numbers, len(keys))
        packed = self._offered.values(keys.tolist(), lambda new: self._packed(tokens, places[new]))
        candidates = np.frombuffer(b"".join(packed), _CANDIDATE)
        bounds = bounds_of(packed) // _CANDIDATE.itemsize
        bands = np.searchsorted(BANDS, self.totals[self.index.find(keys)], side="right") - 1
        labels, evidence = candidates["label"].copy(), candidates["evidence"].copy()
        return Offers(bounds, labels, evidence, bands, numbers)

    def _packed(self, tokens: Tokens, positions: Ints) -> list[bytes]:
        """The candidates of the word at each position."""
        keys = tokens.words[positions]
        rows = self.index.find(keys)
        members = self.members[self.families.find(tokens.lower[positions])]
        relatives = np.where(members[:, 0] == rows, members[:, 1], members[:, 0])
        totals = self.totals[rows]
        known, new = np.flatnonzero((totals < RARE) & (rows >= 0)), np.flatnonzero(rows < 0)
        rare = np.append(known, new)
        texts = tokens.texts(keys[rare])
        clues = [
            self.spelling.of_known(rows[known].astype(np.int64)),
            self.spelling.of_new(texts[len(known) :]),
        ]
        guesses = self.guesser.guess(np.concatenate(clues), _MOST_GUESSES, _LEAST_GUESS)
        places = np.full(len(keys), -1)
        places[rare] = np.arange(len(rare))
        seen: tuple[Any, Any, Any, Any] = self.bounds, self.labels, self.counts, self.totals
        bounds, labels, evidence = _offer(
            rows, relatives, places, *seen, *guesses, self.classes, _LEAST_SHARE
        )
        if self.entries.rules and len(rare):
            owners = np.repeat(places, np.diff(bounds))
            own = np.flatnonzero(owners >= 0)
            choices = self.rules.choose(texts, owners[own], labels[own], roughly=True)
            evidence[own, _LEMMA], evidence[own, _LEMMA_SHARE] = choices.known > 0, choices.known
            evidence[own, _ENDING], evidence[own, _NO_ENDING] = (
                choices.endings / 4,
                choices.endings < 0,
            )
        candidates = np.empty(len(labels), _CANDIDATE)
        candidates["label"], candidates["evidence"] = labels, evidence
        packed = candidates.tobytes()
        return [packed[a:b] for a, b in pairwise((bounds * _CANDIDATE.itemsize).tolist())]


@kernel
def _offer(
    rows: Ints,
    relatives: Ints,
    places: Ints,
    bounds: Ints,
    labels: Ints,
    counts: Floats,
    totals: Floats,
    guess_bounds: Ints,
    guess_labels: Ints,
    guesses: Floats,
    classes: Ints,
    least_share: float,
) -> tuple[Ints, Ints, Floats]:
    """Each word has a row of the lexicon, a relative's row and a place in the guesses, or -1."""
    most = guess_bounds[-1]
    for word in range(len(rows)):
        for row in (rows[word], relatives[word]):
            most += bounds[row + 1] - bounds[row] if row >= 0 else 0
    offered, evidence = np.empty(most, np.int32), np.zeros((most, len(EVIDENCE)), np.float32)
    edges, met = np.zeros(len(rows) + 1, np.int64), np.empty(len(classes), np.int32)
    # By label: the word's count, its relative's share, and its chance by spelling.
    amounts, in_class = np.zeros((len(classes), 3)), np.full(len(classes), -1)
    for word in range(len(rows)):
        row, relative, place, n_met = rows[word], relatives[word], places[word], 0
        for source in range(3):
            at = row if source == 0 else relative if source == 1 else place
            if at < 0 or (source == 1 and place < 0):
                continue
            edge = guess_bounds if source == 2 else bounds
            for entry in range(edge[at], edge[at + 1]):
                label = guess_labels[entry] if source == 2 else labels[entry]
                if amounts[label, 0] + amounts[label, 1] + amounts[label, 2] == 0:
                    met[n_met] = label
                    n_met += 1
                if source == 0:
                    amounts[label, 0], in_class[classes[label]] = counts[entry], word
                else:
                    amounts[label, source] = (
                        guesses[entry] if source == 2 else counts[entry] / totals[at]
                    )
        end, top = edges[word], 0.0
        for label in met[:n_met]:
            count, of_relative, guess = amounts[label, 0], amounts[label, 1], amounts[label, 2]
            amounts[label, 0] = amounts[label, 1] = amounts[label, 2] = 0
            prior = (guess + of_relative) / 2 if relative >= 0 else guess
            share = (count + _GUESS_COUNT * prior) / (totals[row] + _GUESS_COUNT)
            if share < least_share and end > edges[word]:
                continue
            at = end
            if share > top:
                top, at = share, edges[word]
                offered[end] = offered[at]
                for column in range(evidence.shape[1]):
                    evidence[end, column] = evidence[at, column]
            offered[at], end = label, end + 1
            evidence[at, _SHARE], evidence[at, _SEEN] = np.log(share), count > 0
            evidence[at, _CLASS], evidence[at, _OTHER_CASE] = (
                in_class[classes[label]] == word,
                of_relative,
            )
            evidence[at, _GUESS] = np.log(guess + _NO_GUESS) if place >= 0 else 0
        edges[word + 1] = end
    return edges, offered[: edges[-1]].copy(), evidence[: edges[-1]].copy()
