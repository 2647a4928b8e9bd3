"""Which lemma rule suits a word and a label, by the words with that label that end the same way."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from spacy_seqlab.features.phrases import extended, prefix_keys
from spacy_seqlab.models.morphology.entries import NO_LEMMA, Entries
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys, bounds_from_lengths, code_points
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, slot_of
from spacy_seqlab.numeric.jit import inlined, kernel

_USUAL_ENDING, _LONGEST_ENDING = 5, 10
# An ending that was met this often counts as much as all its shorter ones.
_HALF_TRUST = 1.0
# The share of the evidence that comes from the other labels of a word class.
_OF_CLASS = 0.1
# How much likelier a rule is if it leads to a lemma that the corpus has in the same word class.
_KNOWN_LEMMA = 50.0
_MOST_RULES = 64


class RuleChoices(NamedTuple):
    """For each of some pairs of a word and a label."""

    rules: Ints  # the best one, or `NO_LEMMA`
    shares: Floats  # its probability
    lemmas: Keys  # a hash of what it gives
    known: Floats  # the label's own evidence for the rules that lead to a known lemma
    endings: Ints  # the length of the longest ending that was seen with the label, or -1


class RuleTable:
    """Counts each rule by ending, once for a label and once for its word class."""

    def __init__(self, entries: Entries, classes: Ints) -> None:
        self.classes = (classes + len(classes)).astype(np.int32)
        self.affixes = _spelled([affix for rule in entries.rules for affix in rule])
        own = np.flatnonzero(entries.rule_numbers != NO_LEMMA)
        rules, labels = entries.rule_numbers[own], entries.labels[own]
        text = _spelled([text.lower() for text in entries.texts])
        hashes = np.append(np.uint64(0), prefix_keys(text[0].astype(np.uint64), text[1]))
        lemmas = hashes[text[1][1:]][entries.lemmas[own]]
        self.lemmas = KeyIndex(np.unique(_with_labels(lemmas, self.classes[labels])))
        shortest = np.array([len(rule.old_end) for rule in entries.rules], np.int64)[rules]
        keys, owners = _ending_keys(*text, entries.words[own], labels, self.classes, shortest)
        numbers, distinct = number_keys(keys)
        self.endings = KeyIndex(distinct)
        pairs, counts = np.unique(
            numbers.astype(np.int64) << 32 | rules[owners], return_counts=True
        )
        totals = np.bincount(numbers, minlength=len(distinct))
        self.bounds = bounds_from_lengths(np.bincount(pairs >> 32, minlength=len(distinct)))
        self.rules = (pairs & 0xFFFFFFFF).astype(np.int32)
        self.shares = counts / (totals[pairs >> 32] + _HALF_TRUST)
        self.rests = _HALF_TRUST / (totals + _HALF_TRUST)

    def choose(
        self, texts: Sequence[str], words: Ints, labels: Ints, roughly: bool = False
    ) -> RuleChoices:
        """For each of `words`, which are places in `texts`, under its label.

        `roughly` leaves out the word class and the longest endings, in a third of the time.
        """
        text = _spelled([text.lower() for text in texts])
        counted = self.endings.keys, self.endings.slots, self.bounds, self.rules, self.shares
        table: Any = *counted, self.rests, *self.affixes, self.lemmas.keys, self.lemmas.slots
        pairs = words.astype(np.int32, copy=False), labels.astype(np.int32, copy=False)
        arguments: Any = *text, *pairs, self.classes, *table, roughly
        return RuleChoices(*_choose(*arguments))


def _spelled(texts: Sequence[str]) -> tuple[Ints, Ints]:
    points, bounds = code_points(texts)
    return points.copy(), bounds  # one that is read-only would be compiled for again


@kernel
def _with_labels(keys: Keys, labels: Ints) -> Keys:
    joined = np.empty_like(keys)
    for place in range(len(keys)):
        joined[place] = extended(keys[place], np.uint64(labels[place]))
    return joined


@kernel
def _ending_keys(
    text: Ints, bounds: Ints, words: Ints, labels: Ints, classes: Ints, shortest: Ints
) -> tuple[Keys, Ints]:
    """A key for each ending that holds all that its entry's rule takes off, and that entry."""
    keys = np.empty(2 * (_LONGEST_ENDING + 1) * len(words), np.uint64)
    owners, count = np.empty(len(keys), np.int64), 0
    for entry in range(len(words)):
        start, end, ending = bounds[words[entry]], bounds[words[entry] + 1], np.uint64(1)
        longest = min(end - start, max(shortest[entry], _USUAL_ENDING), _LONGEST_ENDING)
        for length in range(longest + 1):
            if length:
                ending = extended(ending, np.uint64(text[end - length]))
            if length >= shortest[entry]:
                for label in (labels[entry], classes[labels[entry]]):
                    keys[count], owners[count] = extended(ending, np.uint64(label)), entry
                    count += 1
    return keys[:count].copy(), owners[:count].copy()


@inlined
def _hashed(start: np.uint64, text: Ints, first: int, last: int) -> np.uint64:
    for place in range(first, last):
        start = extended(start, np.uint64(text[place]))
    return start


@inlined
def _lemma_hash(text: Ints, start: int, end: int, affixes: Ints, edges: Ints, at: int) -> np.uint64:
    """0 if the rule whose affixes begin at `edges[at]` does not fit the word."""
    first, last = start + edges[at + 1] - edges[at], end - (edges[at + 3] - edges[at + 2])
    fits = first <= last
    for place in range(first - start if fits else 0):
        fits &= text[start + place] == affixes[edges[at] + place]
    hashed = np.uint64(0)
    if fits:
        hashed = _hashed(hashed, affixes, edges[at + 1], edges[at + 2])
        hashed = _hashed(_hashed(hashed, text, first, last), affixes, edges[at + 3], edges[at + 4])
    return hashed


@kernel
def _choose(
    text: Ints,
    text_bounds: Ints,
    words: Ints,
    labels: Ints,
    classes: Ints,
    endings: Keys,
    ending_slots: Ints,
    bounds: Ints,
    rules: Ints,
    shares: Floats,
    rests: Floats,
    affixes: Ints,
    edges: Ints,
    lemmas: Keys,
    lemma_slots: Ints,
    roughly: bool,
) -> tuple[Ints, Floats, Keys, Floats, Ints]:
    """Longer endings come later, and each takes its share of the evidence from those before."""
    best, longest = np.full(len(words), NO_LEMMA, np.int32), np.full(len(words), -1, np.int32)
    best_shares, known = np.zeros(len(words)), np.zeros(len(words))
    hashes = np.zeros(len(words), np.uint64)
    met, evidence = np.empty(_MOST_RULES, np.int32), np.empty((2, _MOST_RULES))
    for pair in range(len(words)):
        start, end = text_bounds[words[pair]], text_bounds[words[pair] + 1]
        word_class, ending, n_met = classes[labels[pair]], np.uint64(1), 0
        for length in range(min(end - start, _USUAL_ENDING if roughly else _LONGEST_ENDING) + 1):
            if length:
                ending = extended(ending, np.uint64(text[end - length]))
            for level in range(1 if roughly else 2):
                key = extended(ending, np.uint64(word_class if level else labels[pair]))
                row = ending_slots[slot_of(endings, ending_slots, key)] - 1
                if row < 0:
                    continue
                if level == 0:
                    longest[pair] = length
                for place in range(n_met):
                    evidence[level, place] *= rests[row]
                for entry in range(bounds[row], bounds[row + 1]):
                    place = 0
                    while place < n_met and met[place] != rules[entry]:
                        place += 1
                    if place == n_met and n_met < _MOST_RULES:
                        met[place], evidence[0, place], evidence[1, place] = rules[entry], 0, 0
                        n_met += 1
                    if place < n_met:
                        evidence[level, place] += shares[entry]
        total = top = 0.0
        for place in range(n_met):
            lemma = _lemma_hash(text, start, end, affixes, edges, 4 * met[place])
            score = (evidence[0, place] + _OF_CLASS * evidence[1, place]) * (lemma != 0)
            if lemma_slots[slot_of(lemmas, lemma_slots, extended(lemma, np.uint64(word_class)))]:
                score *= _KNOWN_LEMMA
                known[pair] += evidence[0, place]
            total += score
            if score > top:
                top, best[pair], hashes[pair] = score, met[place], lemma
        best_shares[pair] = top / total if total else 0.0
    return best, best_shares, hashes, known, longest
